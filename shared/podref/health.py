"""Seat sensors that are dead, stuck or saturated."""

import numpy as np
from numba import njit

from podref.trace import Array

SOUND, DEAD, STUCK, SATURATED = range(4)
SATURATED_S = 3
DEAD_S = 60
STUCK_S = 60
SILENT_LOAD = 1 / 512
STIRRED_LOAD = 1 / 4


@njit(cache=True)
def _stirs(force: Array, load_n: float) -> Array:
    """A running count of the times that the readings have changed much."""
    stirs = np.zeros(len(force), np.int64)
    anchor = 0
    for now in range(1, len(force)):
        stirs[now] = stirs[now - 1]
        if np.abs(force[now] - force[anchor]).sum() > STIRRED_LOAD * load_n:
            stirs[now], anchor = stirs[now] + 1, now
    return stirs


@njit(cache=True)
def faults(
    force: Array, upright: Array, load_n: float, ceilings_n: Array
) -> list[tuple[int, int, int]]:
    """Each change of a sensor's state, as its second, the sensor's number and the new state.

    It takes one sample a second. Dead is no reading through a minute of upright sitting. Stuck
    is the very same reading for a minute in which the others changed much, twice.
    """
    changes = []
    stirs = _stirs(force, load_n)
    for sensor in range(force.shape[1]):
        state = SOUND
        silent = clipped = since = 0
        for now in range(len(force)):
            value = force[now, sensor]
            clipped = clipped + 1 if value > ceilings_n[sensor] - 0.005 else 0
            silent = silent + upright[now] if value <= SILENT_LOAD * load_n else 0
            if value != force[since, sensor] or value <= load_n / 32:
                since = now
            found = SOUND
            if clipped >= SATURATED_S:
                found = SATURATED
            elif silent >= DEAD_S:
                found = DEAD
            elif now - since >= STUCK_S and stirs[now] - stirs[since] >= 2:
                found = STUCK
            # A dead sensor's noise is no recovery.
            if found != state and not (state == DEAD and value <= load_n / 64):
                state = found
                changes.append((now, sensor + 1, state))
    return changes
