"""From six forces to the centre of pressure and the features of a posture.

The first three features are WiSAT's. The two rear ones, and the mirroring, are ours. Sums are
loops here and in the seat's other references, because Numba compiles those several times faster.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from podref.trace import Array
from podwire.seat_mat import Layout

FEATURE_LIMIT = 2.0
LIFT_LOAD = 0.55
KEPT_SHARE = 0.95
FAR_LEAN = 0.55
LONE_FACTOR = 5


class Mat(NamedTuple):
    """Where the sensors are, and how far this sitter's full leans move the centre of pressure."""

    positions_cm: Array
    reach_cm: Array  # left, right, forward
    rear: Array  # the sensors nearest the left and the right ischium
    parts: Array  # masks of the left, the right and the front sensors
    middle_cm: float


def mat_of(positions_cm: list[list[float]], reach_cm: list[float] | None = None) -> Mat:
    layout = Layout(positions_cm)
    parts = [[sensor in part for sensor in range(len(positions_cm))] for part in layout.parts]
    return Mat(
        np.array(positions_cm, dtype=float),
        np.array(reach_cm or layout.usual_reach_cm, dtype=float),
        np.array(layout.rear),
        np.array(parts),
        layout.middle_cm,
    )


@njit(cache=True)
def centre_cm(force: Array, positions_cm: Array) -> tuple[float, float]:
    """The paper's equations 1 and 2: the force-weighted mean position, or (0, 0) without force."""
    total = right = forward = 0.0
    for sensor in range(len(force)):
        total += force[sensor]
        right += force[sensor] * positions_cm[sensor, 0]
        forward += force[sensor] * positions_cm[sensor, 1]
    return (right / total, forward / total) if total > 0 else (0.0, 0.0)


@njit(cache=True)
def displacement_cm(force: Array, baseline: Array, mat: Mat) -> tuple[float, float]:
    right, forward = centre_cm(force, mat.positions_cm)
    upright_right, upright_forward = centre_cm(baseline, mat.positions_cm)
    return right - upright_right, forward - upright_forward


@njit(cache=True)
def features(force: Array, baseline: Array, mat: Mat) -> Array:
    """Sideways and forward lean, and the relative change in all load and under each ischium.

    A lean to the left is mirrored, so the first is never negative and the fourth is the ischium
    that the sitter leans away from.
    """
    right, forward = displacement_cm(force, baseline, mat)
    side = 1 if right >= 0 else 0
    made = np.empty(5)
    made[0] = abs(right) / mat.reach_cm[side]
    made[1] = forward / mat.reach_cm[2]
    made[2] = force.sum() / baseline.sum() - 1
    for place, rear in ((3, mat.rear[1 - side]), (4, mat.rear[side])):
        # The floor keeps a sensor that bears next to nothing quiet.
        made[place] = (force[rear] - baseline[rear]) / max(baseline[rear], baseline.sum() / 16)
    for place in range(len(made)):
        made[place] = min(max(made[place], -FEATURE_LIMIT), FEATURE_LIMIT)
    return made


@njit(cache=True)
def is_lone(force: Array, baseline: Array) -> bool:
    """One sensor has changed and the others hardly. A body cannot do that; a loose wire can.

    Changes are shares of the larger reading, or a sensor that gains fivefold would dwarf the rest.
    """
    largest = second = 0.0
    for sensor in range(len(force)):
        larger = max(force[sensor], baseline[sensor], baseline.sum() / 16)
        change = abs(force[sensor] - baseline[sensor]) / larger
        largest, second = max(largest, change), max(second, min(largest, change))
    return largest > LONE_FACTOR * second


@njit(cache=True)
def is_accounted_for(force: Array, baseline: Array, mat: Mat) -> bool:
    """A lean puts the weight somewhere, and a lift takes much of it away.

    If every part of the mat merely reads somewhat less, the sitter may only have slid off the
    sensors, with the ischia as loaded as ever.
    """
    if force.sum() < LIFT_LOAD * baseline.sum():
        return True
    for part in mat.parts:
        surplus = 0.0
        for sensor in range(len(force)):
            surplus += part[sensor] * (force[sensor] - KEPT_SHARE * baseline[sensor])
        if surplus > 0:
            return True
    sideways, forward = features(force, baseline, mat)[:2]
    return bool(np.hypot(sideways, forward) > FAR_LEAN)


@njit(cache=True)
def spread(force: Array) -> float:
    """The variance between sensors over their squared mean. A rigid base evens them out."""
    return float(force.var() / force.mean() ** 2)
