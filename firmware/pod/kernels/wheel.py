"""The wheel's angle and the chair's heading, for any mounting and camber. See podref.wheel.

The angle is that of "up" about the axle. It is measured from an anchor and not from the step
before, so that rounding cannot add up while the wheel stands. While the axle is still being
learnt, the anchor stays put and the heading keeps its own sums, so that each better axle corrects
all that came before, and nothing is lost.

up, axle   Q14 unit vectors, whose products are Q28
rotation   Q24 turns a step, below 2 ** 25. As a factor it is split into high and low bits
rise       Q15, below 0.7, so that 1 / (1 - rise ** 2) is below 2 ** 16 in Q15
"""

import micropython
from micropython import const

from pod.kernels.angle import atan2
from pod.viper import ptr32, zeros

_MAX_RISE = const(22938)  # with its axle steeper than this, the wheel is off the chair
_ANCHOR_RANGE = const(8192)  # 45 degrees
_LEARNING_RANGE = const(24576)

# The state begins with a step's result.
_BY_GRAVITY = const(0)  # Q16 turns
_BY_GYROSCOPE = const(1)
_HEADING = const(2)  # Q24 turns
_ANCHOR = const(3)  # x, y, z
_ANGLE = const(6)  # since the anchor
_SWEPT = const(7)  # x, y, z: up times the turns since the anchor, in Q19; below 2 ** 21
_SWEPT_ALONG = const(10)  # the part of that along the axle, in Q24


def new() -> ptr32:
    return zeros(11)


@micropython.viper
def resolve(state: ptr32, up: ptr32, rotation: ptr32, axle: ptr32, fresh: bool):
    """Take a step as `Attitude` gives it, and `Axle.state`. A `fresh` one only says where up is."""
    x = axle[0]
    y = axle[1]
    z = axle[2]
    up_x = up[0]
    up_y = up[1]
    up_z = up[2]
    rise = up[3] * x + up[4] * y + up[5] * z
    # Rounding has left the axle a little long or short, which a fast wheel would magnify.
    excess = ((x * x + y * y + z * z + 8) >> 4) - (1 << 24)
    rise = (rise - ((rise >> 14) * excess >> 10) + 0x2000) >> 14

    angle = _LEARNING_RANGE * (int(fresh) | axle[4])  # under a mere guess, steepness may be noise
    turned = 0
    spin = 0
    heading = 0
    if not fresh and rise < _MAX_RISE and rise > 0 - _MAX_RISE:
        # The sensor turns by spin * axle + heading * up. Solve that for both.
        spin = (rotation[0] & 0x3FFF) * x + (rotation[1] & 0x3FFF) * y + (rotation[2] & 0x3FFF) * z
        spin = (spin + 0x2000) >> 14
        spin += (rotation[0] >> 14) * x + (rotation[1] >> 14) * y + (rotation[2] >> 14) * z
        heading = rotation[3] - (spin >> 15) * rise - (((spin & 0x7FFF) * rise + 0x4000) >> 15)
        usual = 2 * axle[3]
        if usual > _MAX_RISE or usual < 0 - _MAX_RISE:
            usual = rise
        # The mean of two squared cosines stands for the product of the two.
        rise = (1 << 29) // (16384 - ((rise * rise + usual * usual + 0x10000) >> 17))
        heading = (heading >> 15) * rise + (((heading & 0x7FFF) * rise + 0x4000) >> 15)
        spin = (spin - ((heading >> 10) * usual >> 5) + 128) >> 8

        # Up's angle about the axle. The gyroscope says only how many whole turns to add.
        from_x = state[_ANCHOR]
        from_y = state[_ANCHOR + 1]
        from_z = state[_ANCHOR + 2]
        sine = x * ((up_y * from_z - up_z * from_y + 0x2000) >> 14)
        sine += y * ((up_z * from_x - up_x * from_z + 0x2000) >> 14)
        sine += z * ((up_x * from_y - up_y * from_x + 0x2000) >> 14)
        cosine = up_x * from_x + up_y * from_y + up_z * from_z
        rise = (up_x * x + up_y * y + up_z * z + 0x2000) >> 14
        cosine -= ((from_x * x + from_y * y + from_z * z + 0x2000) >> 14) * rise
        angle = int(atan2(sine, cosine))
        turned = spin + ((angle - state[_ANGLE] - spin + 0x8000) & 0xFFFF) - 0x8000
        state[_ANGLE] = angle

        if not axle[4]:
            # The turn about the vertical, less the share that the spin has in it.
            heading = rotation[3] + state[_SWEPT_ALONG]
            y = 0
            x = 0
            while x < 3:
                z = state[_SWEPT + x] + (((turned >> 1) * up[3 + x] + 0x400) >> 11)
                if (z ^ (z >> 31)) >> 20:
                    angle = _LEARNING_RANGE  # it tumbles
                state[_SWEPT + x] = z
                y += (z >> 7) * axle[x] + ((z & 0x7F) * axle[x] >> 7)
                x += 1
            state[_SWEPT_ALONG] = y >> 2
            heading -= y >> 2
    state[_BY_GRAVITY] = turned
    state[_BY_GYROSCOPE] = spin
    state[_HEADING] = heading

    x = _LEARNING_RANGE - axle[4] * (_LEARNING_RANGE - _ANCHOR_RANGE)
    if angle >= x or angle <= 0 - x:
        state[_ANCHOR] = up_x
        state[_ANCHOR + 1] = up_y
        state[_ANCHOR + 2] = up_z
        x = _ANGLE
        while x <= _SWEPT_ALONG:
            state[x] = 0
            x += 1
