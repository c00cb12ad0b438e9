"""Acceleration at an even 32 Hz, which is what the arm's methods work on."""

from collections.abc import Iterator

import numpy as np
from scipy.signal import lfilter, lfilter_zi

from podref.trace import Array, Trace

RATE_HZ = 32
RANGE_G = 8.0
CHUNK = 1 << 15
"""Cells at a time, a whole number of seconds, so that a week takes no more memory than an hour."""


def cells(stretch: Trace, period_s: float) -> Iterator[Array]:
    """The mean acceleration in each 1/32 s of a trace without gaps, in chunks.

    A sample holds until the next one. Averaging, unlike picking, folds little vibration down to
    the arm's frequencies.
    """
    time_s, accel_g = stretch.time_s, stretch["accel_g"]
    end_s = time_s[-1] + period_s
    count = int((end_s - time_s[0]) * RATE_HZ + 1e-4)
    for first in range(0, count, CHUNK):
        edges_s = time_s[0] + np.arange(first, min(first + CHUNK, count) + 1) / RATE_HZ
        start, stop = np.searchsorted(time_s, edges_s[[0, -1]], side="right")
        knots_s = np.append(time_s[start - 1 : stop], time_s[stop] if stop < len(time_s) else end_s)
        held = accel_g[start - 1 : stop].clip(-RANGE_G, RANGE_G) * np.diff(knots_s)[:, None]
        areas = np.vstack([np.zeros(3), np.cumsum(held, axis=0)])
        at_edges = np.column_stack([np.interp(edges_s, knots_s, area) for area in areas.T])
        yield np.diff(at_edges, axis=0) * RATE_HZ


class Filter:
    """A linear filter over successive chunks, which starts as if the first row had always held."""

    def __init__(self, numerator: Array | list[float], denominator: Array | list[float]) -> None:
        self._design = (numerator, denominator)
        self._memory: Array | None = None

    def __call__(self, chunk: Array) -> Array:
        if self._memory is None:
            self._memory = np.outer(lfilter_zi(*self._design), chunk[0])
        filtered, self._memory = lfilter(*self._design, chunk, axis=0, zi=self._memory)
        return np.ascontiguousarray(filtered)
