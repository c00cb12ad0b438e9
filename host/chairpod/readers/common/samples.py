"""Holding a week of samples in memory once, never twice."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chairpod.readers.common.refusal import limit_samples
from podref.trace import COLUMNS, Array, Trace

BATCH_ROWS = 2**18


class Pile:
    """Gathers batches of rows. A bytearray grows in place, where a concatenation would copy."""

    def __init__(self) -> None:
        self.rows = 0
        self._time = bytearray()
        self._groups: dict[str, bytearray] = {}

    def add(self, time_s: Array, groups: dict[str, Array]) -> None:
        self.rows += len(time_s)
        limit_samples(self.rows)
        self._time += time_s.astype(np.float64, copy=False).tobytes()
        for name, values in groups.items():
            held = self._groups.setdefault(name, bytearray())
            held += values.astype(np.float32, copy=False).tobytes()

    def trace(self) -> Trace:
        groups = {
            name: np.frombuffer(held, np.float32).reshape(-1, len(COLUMNS[name]))
            for name, held in self._groups.items()
        }
        return Trace(np.frombuffer(self._time, np.float64), groups)


def batches(rows: int) -> Iterator[slice]:
    return (slice(start, min(start + BATCH_ROWS, rows)) for start in range(0, rows, BATCH_ROWS))


def keep_rows(trace: Trace, keep: Array) -> Trace:
    """Close up the kept rows in place. The trace that was passed in is spent."""
    if keep.all():
        return trace
    end = 0
    for batch in batches(len(trace)):
        start, end = end, end + int(keep[batch].sum())
        for values in (trace.time_s, *trace.groups.values()):
            values[start:end] = values[batch][keep[batch]]
    return trace.rows(slice(end))


def warned(trace: Trace, *sentences: str) -> Trace:
    return replace(trace, warnings=trace.warnings + sentences)


def without(trace: Trace, group: str) -> Trace:
    return replace(trace, groups={name: trace[name] for name in trace.groups if name != group})


def runs(mask: Array) -> Array:
    """The start and stop of each run of true values, a run to a row."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
