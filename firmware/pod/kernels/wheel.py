"""The wheel's angle and the chair's heading, for any mounting and camber. See podref.wheel.

The angle is that of "up" about the axle. It is measured from an anchor and not from the step
before, so that rounding cannot add up while the wheel stands.

up, axle   Q14 unit vectors, whose products are Q28
rotation   Q24 turns a step, below 2 ** 25
rise       Q15, below 0.7, so that 1 / (1 - rise ** 2) is below 2 ** 16 in Q15
"""

import micropython
from micropython import const

from pod.kernels.fixed import atan2, scale
from pod.viper import ptr32, zeros

_MAX_RISE = const(22938)  # with its axle steeper than this, the wheel is off the chair
_ANCHOR_RANGE = const(8192)  # 45 degrees

_ANCHOR = const(0)  # x, y, z
_BEFORE = const(3)  # x, y, z
_ANGLE = const(6)  # since the anchor

_BY_GRAVITY = const(0)
_BY_GYROSCOPE = const(1)
_HEADING = const(2)


@micropython.viper
def _resolve(state: ptr32, up: ptr32, rotation: ptr32, axle: ptr32, turned: ptr32, fresh: bool):
    x = axle[0]
    y = axle[1]
    z = axle[2]
    up_x = up[0]
    up_y = up[1]
    up_z = up[2]
    rise_now = (up_x * x + up_y * y + up_z * z + 0x1000) >> 13
    rise = state[_BEFORE] * x + state[_BEFORE + 1] * y + state[_BEFORE + 2] * z
    rise = (rise + (rise_now << 13) + 0x2000) >> 14
    state[_BEFORE] = up_x
    state[_BEFORE + 1] = up_y
    state[_BEFORE + 2] = up_z

    angle = _ANCHOR_RANGE
    turned[_BY_GRAVITY] = 0
    turned[_BY_GYROSCOPE] = 0
    turned[_HEADING] = 0
    if not fresh and rise < _MAX_RISE and rise > 0 - _MAX_RISE:
        # The sensor turns by spin * axle + heading * up. Solve that for both.
        about_axle = (rotation[0] >> 14) * x + (rotation[1] >> 14) * y + (rotation[2] >> 14) * z
        low = (rotation[0] & 0x3FFF) * x + (rotation[1] & 0x3FFF) * y + (rotation[2] & 0x3FFF) * z
        about_axle += (low + 0x2000) >> 14
        heading = rotation[3] - int(scale(about_axle, rise))
        heading = int(scale(heading, (1 << 29) // (16384 - (rise * rise >> 16))))
        spin = (about_axle - int(scale(heading, rise)) + 128) >> 8
        turned[_HEADING] = heading
        turned[_BY_GYROSCOPE] = spin

        # Up's angle about the axle. The gyroscope says only how many whole turns to add.
        from_x = state[_ANCHOR]
        from_y = state[_ANCHOR + 1]
        from_z = state[_ANCHOR + 2]
        sine = x * ((up_y * from_z - up_z * from_y + 0x2000) >> 14)
        sine += y * ((up_z * from_x - up_x * from_z + 0x2000) >> 14)
        sine += z * ((up_x * from_y - up_y * from_x + 0x2000) >> 14)
        cosine = up_x * from_x + up_y * from_y + up_z * from_z
        cosine -= ((from_x * x + from_y * y + from_z * z) >> 14) * rise_now >> 1
        angle = int(atan2(sine, cosine))
        turned[_BY_GRAVITY] = spin + ((angle - state[_ANGLE] - spin + 0x8000) & 0xFFFF) - 0x8000
        state[_ANGLE] = angle

    if angle >= _ANCHOR_RANGE or angle <= 0 - _ANCHOR_RANGE:
        state[_ANCHOR] = up_x
        state[_ANCHOR + 1] = up_y
        state[_ANCHOR + 2] = up_z
        state[_ANGLE] = 0


class Wheel:
    """`turned` holds a step's Q16 turns by gravity and by gyroscope, and Q24 turns of heading."""

    def __init__(self) -> None:
        self.turned = zeros(3)
        self._state = zeros(7)

    def update(self, up: ptr32, rotation: ptr32, axle: ptr32, fresh: bool) -> None:
        """`rotation` is as `Attitude` gives it. A `fresh` step only says where up is."""
        _resolve(self._state, up, rotation, axle, self.turned, fresh)
