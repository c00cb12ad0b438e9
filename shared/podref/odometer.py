"""From the magnet's passes to timed revolutions."""

import numpy as np

from podref.trace import Array

TIMEOUT_S = 8.0
TOP_SPEED_M_S = 4.4704  # 10 mph
BLIND_S = 0.05
BLIND_PERIODS = 2.5


def mend(passes_s: Array, sampled_s: Array, period_s: float) -> Array:
    """Put back a pass that fell, in steady rolling, into a moment without samples."""
    late = np.flatnonzero(np.diff(sampled_s) > max(BLIND_S, BLIND_PERIODS * period_s))
    blind_s = (sampled_s[late] + sampled_s[late + 1]) / 2
    before_s, taken_s = np.diff(passes_s)[:-1], np.diff(passes_s)[1:]
    due_s = passes_s[1:-1] + before_s
    first, last = (np.searchsorted(blind_s, due_s + way * before_s / 4) for way in (-1, 1))
    missed = (
        (last > first) & (np.abs(taken_s - 2 * before_s) < before_s / 3) & (taken_s < TIMEOUT_S)
    )
    return np.sort(np.concatenate([passes_s, (passes_s[1:-1] + taken_s / 2)[missed]]))


def speeds_m_s(passes_s: Array, circumference_m: float) -> Array:
    taken_s = np.maximum(np.diff(passes_s, prepend=-np.inf), 1e-3)
    return np.where(taken_s > TIMEOUT_S, 0, circumference_m / taken_s)
