"""A quadratic SVM as a plain polynomial, and the linear estimate of offloading beside it."""

import numpy as np
from numba import njit

from podref.trace import Array
from podwire.roles.seat import CUSHIONS, FEATURES, MODEL_ONE, MODEL_ROW, MONOMIALS


def rows_of(model: list[int], initialised: bool) -> Array:
    """A row of floats for each cushion, from a `seat_model` setting."""
    rows = np.array(model[1:], dtype=float).reshape(len(CUSHIONS), 2, MODEL_ROW)
    return np.ascontiguousarray(rows[:, int(initialised)] / MODEL_ONE)


@njit(cache=True)
def decision(features: Array, row: Array) -> float:
    """Positive for a weight shift. The monomials run 1, a, b, ..., aa, ab, ..., bb, ..."""
    value = row[0]
    place = 1 + FEATURES
    for first in range(FEATURES):
        value += row[1 + first] * features[first]
        for second in range(first, FEATURES):
            value += row[place] * features[first] * features[second]
            place += 1
    return float(value)


@njit(cache=True)
def offloading(features: Array, row: Array) -> float:
    """The share of pressure taken off the more relieved ischium."""
    value = 0.0
    for place in range(FEATURES):
        value += row[MONOMIALS + place] * features[place]
    return value
