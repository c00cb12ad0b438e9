"""The published propulsion detector (Gagnon, Best and Routhier 2024), for a whole recording.

Ours, where the paper is silent: the signal is the acceleration's length after a second-order
Butterworth filter at 3.5 Hz, and of two peaks that are too close the higher stays.
"""

from collections.abc import Iterable

import numpy as np
from scipy.signal import butter, find_peaks

from podref.cells import RATE_HZ, Filter
from podref.trace import Array
from podwire.roles.arm import LONGEST_PAUSE_S

_LOW_PASS = butter(2, 3.5, fs=RATE_HZ)
_HIGH_PASS = butter(2, 5.0, "highpass", fs=RATE_HZ)
_ABOVE_VIBRATION = 3.0
_SLIDING_S = 2.0
_SHORTEST_S = 0.3
_SIMILAR_G = 2.5


def peaks(cells: Iterable[Array]) -> Array:
    """A row for each local maximum: seconds since the first cell, height and vibration in g."""
    smoothed, roughened = Filter(*_LOW_PASS), Filter(*_HIGH_PASS)
    remembered = Filter([1 / RATE_HZ], [1, 1 / RATE_HZ - 1])
    found, tail_g, first = [np.zeros((0, 3))], np.zeros(0), 0
    for chunk in cells:
        length_g = np.append(tail_g, np.linalg.norm(smoothed(chunk), axis=1))
        at = find_peaks(length_g)[0]
        rough_g2 = remembered((roughened(chunk) ** 2).mean(axis=1, keepdims=True))[:, 0]
        rough_g = np.sqrt(rough_g2[at + 1 - len(tail_g)].clip(0))
        found.append(np.column_stack([(first + at) / RATE_HZ, length_g[at], rough_g]))
        tail_g = length_g[-2:]
        first += len(length_g) - len(tail_g)
    return np.vstack(found)


def threshold_g(peaks: Array) -> float:
    """The mean of the peaks' sliding means, plus half the mean of their sliding deviations."""
    time_s, height_g = peaks.T[:2]
    firsts = np.searchsorted(time_s, time_s - _SLIDING_S / 2)
    stops = np.searchsorted(time_s, time_s + _SLIDING_S / 2, side="right")
    counts = stops - firsts

    def sliding_mean(values: Array) -> Array:
        sums = np.append(0, np.cumsum(values))
        return np.asarray((sums[stops] - sums[firsts]) / counts)

    means_g = sliding_mean(height_g)
    variances = (sliding_mean(height_g**2) - means_g**2) * counts / np.maximum(counts - 1, 1)
    return float(means_g.mean() + np.sqrt(variances.clip(0)).mean() / 2)


def pushes(peaks: Array, floor_g: float) -> Array:
    """The time and swing of the peaks that are high, similar and periodic.

    The floor is ours, and 0 turns it off: without one, mere vibration has its high peaks too.
    A swing is taken as twice a peak's height above gravity.
    """
    if not len(peaks):
        return peaks[:, :2]
    high = peaks[:, 1] >= threshold_g(peaks)
    if floor_g:
        high &= peaks[:, 1] >= 1 + np.maximum(floor_g / 2, _ABOVE_VIBRATION * peaks[:, 2])
    time_s, height_g = peaks[high, :2].T

    close = np.diff(time_s) < _SHORTEST_S
    rising = np.diff(height_g) > 0
    kept = np.ones(len(time_s), dtype=bool)
    kept[:-1] &= ~(close & rising)
    kept[1:] &= ~(close & ~rising)
    time_s, height_g = time_s[kept], height_g[kept]

    paired = (np.abs(np.diff(height_g)) <= _SIMILAR_G) & (np.diff(time_s) <= LONGEST_PAUSE_S)
    kept = np.zeros(len(time_s), dtype=bool)
    kept[:-1] |= paired
    kept[1:] |= paired
    return np.column_stack([time_s, 2 * (height_g - 1).clip(0)])[kept]
