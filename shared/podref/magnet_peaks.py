"""The published peak state machine for a magnet on the wheel.

The paper's filter equation is lost. Ours is the strongest axis minus its mean over the last second,
with the magnet's polarity, since an absolute value would count the mean's rebound too.
"""

import numpy as np
from numba import njit

from podref.trace import Array

WINDOW_S = 1.0
PRE_PEAK, EXPECT_PEAK, POST_PEAK = range(3)


def find(time_s: Array, field_ut: Array, threshold_ut: float, deaf_s: float) -> Array:
    """The time of each peak."""
    window = max(1, round(WINDOW_S * (len(time_s) - 1) / max(time_s[-1] - time_s[0], 1e-3)))
    field_ut = np.ascontiguousarray(field_ut)
    return np.array(_find(time_s, field_ut, window, float(threshold_ut), deaf_s))


@njit(cache=True)
def _find(
    time_s: Array, field_ut: Array, window: int, threshold_ut: float, deaf_s: float
) -> list[float]:
    peaks_s = []
    sums, away = field_ut[0].astype(np.float64) * window, np.zeros(3)
    state, axis, polarity = PRE_PEAK, 0, 1.0
    strongest = highest = peak_s = 0.0
    for i in range(len(time_s)):
        for other in range(3):
            sums[other] += np.float64(field_ut[i, other]) - field_ut[max(0, i - window), other]
            away[other] = field_ut[i, other] - sums[other] / window
            if abs(away[other]) > strongest:
                strongest, axis, polarity = abs(away[other]), other, np.sign(away[other])
        signal = polarity * away[axis]
        if state == POST_PEAK and time_s[i] - peak_s >= deaf_s:
            state = PRE_PEAK
        if state == PRE_PEAK and signal > threshold_ut:
            state, highest = EXPECT_PEAK, 0.0
        if state == EXPECT_PEAK and signal > highest:
            highest, peak_s = signal, time_s[i]
        elif state == EXPECT_PEAK and signal < threshold_ut:
            state = POST_PEAK
            peaks_s.append(peak_s)
    return peaks_s
