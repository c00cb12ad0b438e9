"""Madgwick's six-axis orientation filter (Madgwick, Harrison and Vaidyanathan 2011)."""

from numba import njit

from podref.quaternion import Quaternion, Vector, add, cross, product, turn, unit, up

WHEEL_GAIN = 0.03
FRAME_GAIN = 0.2


@njit(cache=True)
def update(
    q: Quaternion, pull: Vector, rotation_rad: Vector, accel_g: Vector, step_s: float, gain: float
) -> tuple[Quaternion, Vector]:
    """Turn by the gyroscope and down the last gradient. Returns the attitude and the next `pull`.

    On the unit sphere, the normalised gradient of the paper's objective is a turn about
    accel x up, and a quaternion step of `gain` is a rotation of twice that.
    """
    q = product(q, turn(add(rotation_rad, pull, 2 * gain * step_s)))
    return q, unit(cross(accel_g, up(q)))
