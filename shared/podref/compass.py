"""The nine-axis update, which holds the heading to the magnetic field while that can be trusted.

Madgwick's magnetic term turns the attitude towards the measured field. Ours keeps only the part of
that turn which is about the vertical, so that a bent field can never tilt the frame.
"""

import math

import numpy as np
from numba import njit

from podref.quaternion import Vector, cross, dot, row, unit
from podref.trace import Array

TIME_CONSTANT_S = 4.0
# In a turn, the field's sample and the gyroscope's are too far apart in time.
STEADY_DPS = 10.0
AGREES_DEG = 10.0
AGREES_UT = 4.0
WEAKEST_UT = 5.0
SETTLING_S = 1.5
DOUBT_S = 2.0
PATIENCE_S = 30.0


@njit(cache=True)
def read(up: Vector, field_ut: Vector, axis: int) -> Vector:
    """The bearing of a sensor axis from north, left positive, and the level and upward field."""
    left = unit(cross(up, (1.0 * (axis == 0), 1.0 * (axis == 1), 1.0 * (axis == 2))))
    x_ut, y_ut = dot(field_ut, cross(left, up)), dot(field_ut, left)
    return -math.degrees(math.atan2(y_ut, x_ut)), math.hypot(x_ut, y_ut), dot(field_ut, up)


@njit(cache=True)
def follow(step_s: Array, up: Array, turned_deg: Array, field_ut: Array) -> tuple[Array, Array]:
    """The heading after each step, and whether the field was trusted."""
    headings_deg, trusted = np.zeros(len(up)), np.zeros(len(up), np.bool_)
    heading_deg = north_deg = level_ut = upward_ut = age_s = doubt_s = 0.0
    axis, trust = 0, False
    for i in range(len(up)):
        heading_deg += turned_deg[i]
        if abs(turned_deg[i]) < STEADY_DPS * step_s[i] and not math.isnan(field_ut[i, 0]):
            bearing_deg, level, upward = read(row(up, i), row(field_ut, i), axis)
            error_deg = (bearing_deg - heading_deg - north_deg + 180) % 360 - 180
            strayed_ut = max(abs(level - level_ut), abs(upward - upward_ut))
            if abs(error_deg) < AGREES_DEG and strayed_ut < AGREES_UT and level > WEAKEST_UT:
                age_s, doubt_s = min(age_s + step_s[i], PATIENCE_S), 0.0
                if age_s < SETTLING_S:
                    north_deg += error_deg * step_s[i] / (age_s + step_s[i])
                else:
                    heading_deg += error_deg * step_s[i] / TIME_CONSTANT_S
                    trust = True
            else:
                doubt_s += step_s[i]
                trust = trust and doubt_s < DOUBT_S
                if doubt_s > age_s:  # this field has outlasted the old one: start from here
                    axis = int(np.abs(up[i]).argmin())
                    bearing_deg, level_ut, upward_ut = read(row(up, i), row(field_ut, i), axis)
                    north_deg, age_s, doubt_s, trust = bearing_deg - heading_deg, 0.0, 0.0, False
        headings_deg[i], trusted[i] = heading_deg, trust
    return headings_deg, trusted
