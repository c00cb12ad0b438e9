"""Tilt correction from acceleration that is averaged in the world's axes.

There, pushes, turns and the spin of a wheel cancel over a few seconds, and only gravity is left.
This is the second-order Butterworth filter of VQF (Laidig and Seel 2023), written as a feedback
loop.

A wheel knows more. Its rate about a level axis, times its radius, is the hub's velocity, so the
chair's own acceleration can be taken off. And the correction that it needs for each turn rolled is
the gyroscope's scale error, which would otherwise leave the angle behind at speed.
"""

import math

from numba import njit

from podref.quaternion import ZERO, Quaternion, Vector, add, dot, length, product, scale, turn, unit

GRAVITY_M_S2 = 9.80665
TIME_CONSTANT_S = 3.0
WHEEL_TIME_CONSTANT_S = 1.5
ROLLING_RAD_S = 0.5
# The scale is the correction per radian rolled, as if this much had been rolled without any.
SCALE_PRIOR_RAD = 32.0
SCALE_MEMORY_RAD = 256.0
MAX_SCALE_ERROR = 1 / 16

State = tuple[Vector, Vector, float, float]
UNKNOWN = (math.nan, math.nan, math.nan)
START: State = (ZERO, UNKNOWN, 0.0, SCALE_PRIOR_RAD)


@njit(cache=True)
def correct(
    q: Quaternion, state: State, accel_g: Vector, turned_rad: Vector, step_s: float, radius_m: float
) -> tuple[Quaternion, State]:
    """Take a batch's mean acceleration and rotation, in the world's axes. No radius, no wheel."""
    tilt_rad, last_roll_rad_s, scale_error, weight_rad = state
    time_constant_s = WHEEL_TIME_CONSTANT_S if radius_m else TIME_CONSTANT_S
    roll_rad_s = scale((turned_rad[0], turned_rad[1], 0.0), 1 / step_s) if radius_m else ZERO

    seen_rad = (accel_g[1], -accel_g[0], 0.0)
    if not math.isnan(last_roll_rad_s[0]):
        change_rad_s = add(roll_rad_s, last_roll_rad_s, -1.0)
        seen_rad = add(seen_rad, change_rad_s, radius_m / GRAVITY_M_S2 / step_s)
    tilt_rad = add(tilt_rad, add(seen_rad, tilt_rad, -1.0), min(1.0, 2 * step_s / time_constant_s))
    tilt_rad = scale(tilt_rad, 1 / max(1.0, length(tilt_rad)))
    correction_rad = scale(tilt_rad, step_s / time_constant_s)

    if length(roll_rad_s) > ROLLING_RAD_S:
        weight_rad = min(weight_rad + length(roll_rad_s) * step_s, SCALE_MEMORY_RAD)
        scale_error += dot(correction_rad, unit(roll_rad_s)) / weight_rad
        scale_error = max(-MAX_SCALE_ERROR, min(MAX_SCALE_ERROR, scale_error))
    q = product(turn(correction_rad), q)
    return q, (tilt_rad, roll_rad_s, scale_error, weight_rad)
