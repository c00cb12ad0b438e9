"""Raw blocks as a trace."""

import struct
from collections.abc import Sequence

import numpy as np

from podref.trace import COLUMNS, Array, Trace
from podwire.blocks import RAW_HEADER, RAW_HEADER_BYTES, Block
from podwire.schema import Record


def decode_samples(found: Sequence[Block], streams: dict[int, Record]) -> Trace | None:
    """Every stream on one axis of seconds since the run began."""
    parts = [part for stream in streams.values() if (part := _stream(found, stream))]
    if len(parts) < 2:
        return parts[0] if parts else None
    time_s = np.unique(np.concatenate([part.time_s for part in parts]))
    groups: dict[str, Array] = {}
    for part in parts:
        for name, values in part.groups.items():
            empty = np.full((len(time_s), values.shape[1]), np.nan, dtype=np.float32)
            groups.setdefault(name, empty)[np.searchsorted(time_s, part.time_s)] = values
    return Trace(time_s, groups)


def _stream(found: Sequence[Block], stream: Record) -> Trace | None:
    width = len(stream.fields)
    times, counts = [], []
    for block in found:
        rows, rest = divmod(len(block.payload) - RAW_HEADER_BYTES, 2 * width or 1)
        if rows > 0 and width and not rest and block.payload[0] == stream.id:
            period_ns = struct.unpack_from(RAW_HEADER, block.payload)[1]
            times.append(block.uptime_ms * 1000 + np.arange(rows) * period_ns // 1000)
            counts.append(np.frombuffer(block.payload, "<i2", offset=RAW_HEADER_BYTES))
    if not times:
        return None
    # In steps of 4 microseconds, so that times stay distinct when they become Unix seconds.
    time_us = np.concatenate(times) // 4 * 4
    rising = time_us > np.r_[-1, np.maximum.accumulate(time_us)[:-1]]
    gains = np.array([field.units / field.counts for field in stream.fields], dtype=np.float32)
    values = np.concatenate(counts).reshape(-1, width)[rising] * gains
    names = [field.name for field in stream.fields]
    groups = {
        group: values[:, [names.index(column) for column in columns]]
        for group, columns in COLUMNS.items()
        if set(columns) <= set(names)
    }
    return Trace(time_us[rising] / 1e6, groups)
