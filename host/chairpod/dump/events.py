"""The payloads of event blocks as tables. Only the walk from record to record is a Python loop."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from podref.events import Events, Table, joined
from podref.trace import Array
from podwire import schema
from podwire.blocks import Block
from podwire.schema import Field, Record


class DecodedEvents(NamedTuple):
    """Times are seconds since the run began."""

    events: Events
    watched_s: Array
    """From when to when each readable block speaks for the pod."""


def decode_events(found: Sequence[Block], records: dict[int, Record]) -> DecodedEvents:
    whole = [block for block in found if block.payload and block.payload[-1] < 0x80]
    numbers, ends = _varints([block.payload for block in whole])
    starts = np.r_[0, ends[:-1]].astype(int)[: len(ends)]
    readable, ids, cells = _walk(numbers.tolist(), starts.tolist(), ends.tolist(), records)

    sealed_ms = np.array([block.uptime_ms for block in whole], dtype=np.int64)
    begun_ms = np.maximum(sealed_ms - numbers[starts], 0)
    tables: dict[str, list[Table]] = {}
    for id in np.unique(ids).tolist():
        at, repeated = np.divmod(cells[ids == id], 2)
        block = np.searchsorted(ends, at, side="right")
        first = np.r_[True, np.diff(block) > 0]
        since_ms = _undo(numbers[at] >> repeated, first, schema.TOTAL, schema.TICK_BITS)
        table = {"t_s": (begun_ms[block] + since_ms) / 1000}
        for offset, field in enumerate(records[id].fields, 1):
            table[field.name] = _column(numbers[at + offset], first, field)
        tables.setdefault(records[id].name, []).append(table)
    events = {name: joined(_alike(parts)) for name, parts in tables.items()}
    return DecodedEvents(events, np.column_stack([begun_ms, sealed_ms])[readable] / 1000)


def _varints(payloads: list[bytes]) -> tuple[Array, Array]:
    """All their numbers, and how many have come by the end of each payload."""
    data = np.frombuffer(b"".join(payloads), dtype=np.uint8)
    last = np.flatnonzero(data < 0x80)
    first = np.r_[0, last[:-1] + 1][: len(last)]
    numbers = np.zeros(len(last), dtype=np.int64)
    for place in range(5):
        longer = np.flatnonzero(last - first >= place)
        numbers[longer] |= (data[first[longer] + place] & 0x7F).astype(np.int64) << 7 * place
    return numbers, np.searchsorted(last, np.cumsum([len(payload) for payload in payloads]))


def _walk(
    numbers: list[int], starts: list[int], ends: list[int], records: dict[int, Record]
) -> tuple[Array, Array, Array]:
    """Which blocks parse; each record's id; twice the index of its time, plus 1 for a repeat."""
    widths = {id: 1 + len(record.fields) for id, record in records.items()}
    readable = []
    ids: list[int] = []
    cells: list[int] = []
    for start, end in zip(starts, ends, strict=True):
        before, at, id = len(ids), start + 1, -1
        while at < end:
            repeated = numbers[at] & 1
            if not repeated:
                id = numbers[at] >> 1
                at += 1
            ids.append(id)
            cells.append(2 * at + repeated)
            at += widths.get(id, end + 1)
        readable.append(at == end)
        if at != end:
            del ids[before:], cells[before:]
    return np.array(readable, dtype=bool), np.array(ids, dtype=int), np.array(cells, dtype=int)


def _column(stored: Array, first: Array, field: Field) -> Array:
    counts = _undo(stored, first, field.coding, schema.WRAP_BITS)
    if field.names:
        known = (counts >= 0) & (counts < len(field.names))
        return np.array([*field.names, "unknown"])[np.where(known, counts, -1)]
    if field.coding != schema.PLAIN:
        counts = np.cumsum(_signed(np.diff(counts, prepend=0), schema.WRAP_BITS))
    return np.asarray(counts * float(field.units) / field.counts)


def _undo(stored: Array, first: Array, coding: int, bits: int) -> Array:
    """Each block starts afresh from a whole value, so a lost one harms no other."""
    values = np.asarray(stored >> 1 ^ -(stored & 1))
    if coding == schema.PLAIN:
        return values
    if coding == schema.TOTAL:
        values = np.where(first, values, _sums(np.where(first, 0, values), first))
    return _signed(_sums(values, first), bits)


def _sums(values: Array, first: Array) -> Array:
    sums = np.cumsum(values)
    return np.asarray(sums - (sums - values)[first][np.cumsum(first) - 1])


def _signed(values: Array, bits: int) -> Array:
    half = 1 << bits - 1
    return np.asarray((values + half) % (2 * half) - half)


def _alike(tables: list[Table]) -> list[Table]:
    return [table for table in tables if table.keys() == tables[0].keys()]
