"""When somebody is in the seat."""

import numpy as np
from numba import njit

from podref.trace import Array
from podwire.roles.seat import RATE_HZ

ENTER_LOAD = 0.3125
STAY_LOAD = 0.21875
OTHERS_LOAD = 0.09375
"""Borne by all but the most loaded sensor, so that one stuck sensor is no sitter."""
ENTER_SAMPLES = 5 * RATE_HZ
LEAVE_SAMPLES = 10 * RATE_HZ
"""A shorter absence is a push-up."""


@njit(cache=True)
def occupancy(force: Array, load_n: float) -> tuple[Array, Array]:
    """Which samples bear a sitter's weight, and which belong to a sitting."""
    present = np.zeros(len(force), np.bool_)
    seated = np.zeros(len(force), np.bool_)
    occupied, contrary = False, 0
    for now in range(len(force)):
        total = force[now].sum()
        enough = total > load_n * (STAY_LOAD if occupied else ENTER_LOAD)
        present[now] = enough and total - force[now].max() > OTHERS_LOAD * load_n
        seated[now] = occupied
        contrary = contrary + 1 if present[now] != occupied else 0
        if contrary == (LEAVE_SAMPLES if occupied else ENTER_SAMPLES):
            occupied = not occupied
            seated[now + 1 - contrary : now + 1] = occupied
            contrary = 0
    seated[len(force) - contrary :] = False
    return present, seated


def runs(mask: Array) -> Array:
    """Rows of the first and one past the last index of each run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
