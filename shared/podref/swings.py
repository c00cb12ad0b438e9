"""Swings of the magnetic field: each axis's turning points, with hysteresis.

A swing needs no baseline and no clock, so it is the same at any speed, after any turn, and however
long the chair stands over the magnet. `passes` decides which swings are the magnet's.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from podref.trace import Array

QUICK_S = 0.064
SLOW_S = 1.0
# The hysteresis grows with the magnet, or a strong one's side lobes would swing too.
HYSTERESIS_SHARE = 1 / 3
# At speed, few samples fall on a pulse and its height varies, so the hysteresis narrows.
NARROW_PULSE_S = 0.075
HURRIED_S = 1.2
HURRIED_SHARE = 1 / 16
FADING = 15 / 16
LEAK_UT_S = 2.0
IGNORED_S = 3.0


class Swing(NamedTuple):
    """An axis has come back from a turning point. The measures are peaks since its last swing."""

    time_s: float
    axis: int
    direction: int
    turned_s: float
    height_ut: float
    """How far that turning point was from the one before."""
    lead_ut: float
    """How far the axis ran ahead of its mean over `QUICK_S`."""
    stir_ut: float
    """How far the field's strength strayed from its mean, which no rotation can cause."""
    sizes_ut: Array
    """How far each axis has lately strayed from its mean over `SLOW_S`."""


def find(time_s: Array, field_ut: Array, threshold_ut: float) -> list[Swing]:
    """`field_ut` is free of any known hard iron."""
    rows = np.array(_find(time_s, np.ascontiguousarray(field_ut), float(threshold_ut)))
    return [
        Swing(row[0], int(row[1]), int(row[2]), row[3], row[4], row[5], row[6], row[7:])
        for row in rows
    ]


@njit(cache=True)
def _find(time_s: Array, field_ut: Array, threshold_ut: float) -> list[tuple[float, ...]]:
    found = []
    first = field_ut[0].astype(np.float64)
    quick, slow, high, low = first.copy(), first.copy(), first.copy(), first.copy()
    foot = first.copy()
    quick_strength = slow_strength = math.sqrt((first**2).sum())
    direction, lead, stir, size = np.zeros(3), np.zeros(3), np.zeros(3), np.zeros(3)
    turned_s = np.full(3, time_s[0])
    swung_s = np.full(3, -np.inf)
    lively_s = narrow_s = -np.inf
    ignored = 0
    for i in range(1, len(time_s)):
        now_s, step_s = time_s[i], min(time_s[i] - time_s[i - 1], SLOW_S)
        quick_share, slow_share = step_s / (QUICK_S + step_s), step_s / (SLOW_S + step_s)
        strength = math.sqrt(field_ut[i, 0] ** 2 + field_ut[i, 1] ** 2 + field_ut[i, 2] ** 2)
        quick_strength += (strength - quick_strength) * quick_share
        slow_strength += (strength - slow_strength) * slow_share
        share = HURRIED_SHARE if now_s - narrow_s < HURRIED_S else HYSTERESIS_SHARE
        hysteresis = max(threshold_ut, share * max(size[0], size[1], size[2]))
        lively = False
        for axis in range(3):
            value = field_ut[i, axis]
            quick[axis] += (value - quick[axis]) * quick_share
            slow[axis] += (value - slow[axis]) * slow_share
            lead[axis] = max(lead[axis], abs(value - quick[axis]))
            stir[axis] = max(stir[axis], abs(quick_strength - slow_strength))
            size[axis] = max(size[axis], abs(value - slow[axis]))
            lively |= abs(value - slow[axis]) > threshold_ut

        for axis in range(3):
            # The extremes leak, so that neither noise nor drift adds up to a swing.
            value = field_ut[i, axis]
            high[axis] = max(value, high[axis] - LEAK_UT_S * step_s)
            low[axis] = min(value, low[axis] + LEAK_UT_S * step_s)
            if value == (high[axis] if direction[axis] > 0 else low[axis]):
                turned_s[axis] = now_s
            rises = direction[axis] <= 0 and value - low[axis] > hysteresis
            if rises or (direction[axis] >= 0 and high[axis] - value > hysteresis):
                direction[axis] = 1 if rises else -1
                tip = low[axis] if rises else high[axis]
                what = (now_s, float(axis), direction[axis], turned_s[axis], abs(tip - foot[axis]))
                found.append((*what, lead[axis], stir[axis], size[0], size[1], size[2]))
                high[axis], low[axis], foot[axis] = value, value, tip
                if now_s - swung_s[axis] < NARROW_PULSE_S:
                    narrow_s = now_s
                turned_s[axis] = swung_s[axis] = now_s
                lead[axis] = stir[axis] = ignored = 0
                size *= FADING

        # After a passing loudspeaker, the hysteresis is too wide for the magnet.
        if lively and now_s - swung_s.max() > IGNORED_S and now_s - lively_s > SLOW_S:
            lively_s = now_s
            ignored += 1
            if ignored > 1:
                size /= 4
    return found  # type: ignore[return-value]
