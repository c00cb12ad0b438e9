"""Climb and descent from the slope of each revolution, so that level ground sums to none."""

import math

import numpy as np
from numba import njit

from podref.trace import Array

LEVEL = math.sin(math.radians(1.5))
STEEPEST = math.sin(math.radians(15))  # beyond this it is a wheelie or a kerb
MARGIN_M = 0.15
LEVEL_MEMORY = 256
UNTILTED_TURNS = 8  # the weight of the belief that there is no offset


@njit(cache=True)
def follow(sines: Array, circumference_m: float, calibrated: bool) -> Array:
    """For each revolution: its sine without the mount's offset, and the climb and descent it adds.

    A slope counts, from its start, once it has risen `MARGIN_M` more than level ground might seem
    to. Without a calibration, the offset is the mean of what was level, and between level turns.
    """
    # A pass that is timed a sample late errs one way and then the other, so pairs cancel it.
    sines = (sines + np.concatenate((sines[:1], sines[:-1]))) / 2
    rows = np.zeros((len(sines), 3))
    excess_m, pending_m = np.zeros(2), np.zeros(2)
    offset, learnt, level_turns = 0.0, UNTILTED_TURNS, 0
    for i in range(len(sines)):
        sine = rows[i, 0] = sines[i] - offset
        level_turns = level_turns + 1 if abs(sine) < LEVEL else 0
        if level_turns > 2 and not calibrated:
            learnt = min(learnt + 1, LEVEL_MEMORY)
            offset = max(-LEVEL, min(LEVEL, offset + (sines[i - 1] - offset) / learnt))
        for way in range(2):
            rise_m = (1 - 2 * way) * sine * circumference_m if abs(sine) < STEEPEST else 0.0
            excess_m[way] += rise_m - LEVEL * circumference_m
            pending_m[way] += rise_m
            if excess_m[way] <= 0:
                excess_m[way] = pending_m[way] = 0
            elif excess_m[way] >= MARGIN_M:
                rows[i, 1 + way], excess_m[way], pending_m[way] = pending_m[way], MARGIN_M, 0
    return rows
