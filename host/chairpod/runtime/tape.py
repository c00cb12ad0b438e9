"""A recording resampled to a chip's own rate, for the virtual board to play."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from podref.trace import Array, Trace

_CHUNK_SAMPLES = 1 << 16


@dataclass(frozen=True)
class Tape:
    """Rows of 16-bit counts, one every `period_ns` from the recording's start."""

    trace: Trace
    origin_s: float
    period_ns: int
    counts_per_unit: Array
    hold: bool

    @classmethod
    def of(
        cls,
        trace: Trace,
        groups: Sequence[str],
        rate_hz: float,
        counts_per_unit: float | Sequence[float] | Array,
        hold: bool = False,
    ) -> Tape:
        """`counts_per_unit` is for all columns or each. With `hold`, nothing is interpolated."""
        gains = np.asarray(counts_per_unit, dtype=float)
        return cls(trace.only(*groups), float(trace.time_s[0]), round(1e9 / rate_hz), gains, hold)

    @property
    def width(self) -> int:
        return sum(values.shape[1] for values in self.trace.groups.values())

    def stretches(self) -> list[tuple[slice, range]]:
        """The recording's rows, and the tape's, between each two gaps."""
        found = []
        for rows in self.trace.stretches if len(self.trace) else ():
            ends = (self.trace.time_s[[rows.start, rows.stop - 1]] - self.origin_s) * 1e9
            first, last = ends / self.period_ns
            found.append((rows, range(math.ceil(first - 1e-3), math.floor(last + 1e-3) + 1)))
        return found

    def chunks(self) -> Iterator[bytes]:
        period_s = self.period_ns / 1e9
        # A faster recording is averaged, as the chip's own filter would; turns keep their angle.
        window_s = period_s if self.trace.period_s < 0.8 * period_s and not self.hold else 0.0
        for rows, indices in self.stretches():
            stretch = self.trace.rows(rows)
            for start in indices[::_CHUNK_SAMPLES]:
                at_s = np.arange(start, min(start + _CHUNK_SAMPLES, indices.stop)) * period_s
                around_s = self.origin_s + at_s[[0, -1]] + (-period_s, period_s)
                first, stop = np.searchsorted(stretch.time_s, around_s)
                part = stretch.rows(slice(max(0, first - 1), stop + 1))
                time_s = part.time_s - self.origin_s
                columns = [
                    self._sample(time_s, column.astype(float), at_s, window_s)
                    for values in part.groups.values()
                    for column in values.T
                ]
                counts = np.rint(np.column_stack(columns) * self.counts_per_unit)
                yield np.clip(counts, -32768, 32767).astype("<i2").tobytes()

    def _sample(self, time_s: Array, values: Array, at_s: Array, window_s: float) -> Array:
        if self.hold:
            return values[np.maximum(np.searchsorted(time_s, at_s + 1e-6) - 1, 0)]
        if not window_s or len(time_s) < 2:
            return np.asarray(np.interp(at_s, time_s, values))
        area = np.r_[0, np.cumsum(np.diff(time_s) * (values[1:] + values[:-1]) / 2)]
        before_s = np.clip(at_s - window_s / 2, time_s[0], time_s[-1])
        after_s = np.clip(at_s + window_s / 2, time_s[0], time_s[-1])
        under = np.interp(after_s, time_s, area) - np.interp(before_s, time_s, area)
        return np.asarray(under / (after_s - before_s))


def imu_tape(trace: Trace, rate_hz: int = 104) -> Tape:
    """For the LSM6DSOX at `rate_hz` or slower. Its 104 Hz are really 6,667 / 64."""
    groups = [group for group in ("gyro_dps", "accel_g") if group in trace]
    gains = np.repeat([1 / {"gyro_dps": 0.07, "accel_g": 0.000488}[group] for group in groups], 3)
    return Tape.of(trace, groups, 6667 / 64 * rate_hz / 104, gains)
