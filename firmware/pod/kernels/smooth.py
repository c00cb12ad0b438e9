"""Tilt correction from acceleration that is averaged in the world's axes. See podref.smooth.

world sums   Q8 counts, which for the accelerometer is Q19 g; below 2 ** 27
tilt         Q19 radians, held within 1
share        Q20: a sample's part of the time constant, below 2 ** 14
roll         gyroscope counts about a level axis, below 2 ** 16; the lever is below 2 ** 13
correction   Q19 half angles, below 2 ** 15
scale error  Q24, held within 1 / 16. Its weight is Q8 radians rolled
"""

import micropython
from micropython import const

from pod.viper import ptr32, zeros

_TIME_CONSTANT_MS = const(3000)
_WHEEL_TIME_CONSTANT_MS = const(1500)
_ROLLING = const(409)  # half a radian a second
_SCALE_PRIOR = const(32 << 8)
_SCALE_MEMORY = const(256 << 8)
_MAX_SCALE_ERROR = const(1 << 20)

_TILT = const(0)  # x, y
_ROLL = const(2)  # x, y
_CORRECTION = const(4)  # x, y
_SHARE = const(6)
_LEVER = const(7)  # from a change of roll to the hub's acceleration, summed over samples
_RADIANS = const(8)  # from a count to what it rolls in one sample, in Q24
_STARTED = const(9)
_WEIGHT = const(10)  # beyond the prior
_SCALE_ERROR = const(11)
_WORLD = const(6)  # in the sums


def new() -> ptr32:
    return zeros(12)


def start(state: ptr32, period_us: int, wheel_radius_mm: int) -> None:
    """Begin from a newly aligned attitude. The scale error is kept. No radius, no wheel."""
    time_constant_ms = _WHEEL_TIME_CONSTANT_MS if wheel_radius_mm else _TIME_CONSTANT_MS
    state[_SHARE] = period_us * 1049 // time_constant_ms
    state[_LEVER] = wheel_radius_mm * 65314 // period_us  # 70 mdps / g, in Q19
    state[_RADIANS] = period_us * 1343 >> 16
    state[_TILT] = state[_TILT + 1] = state[_STARTED] = 0


@micropython.viper
def correct(state: ptr32, sums: ptr32, count: int, q: ptr32) -> int:
    """Tilt the quaternion by the filter's `sums`. Returns the Q15 scale error."""
    # Low-pass the tilt that the accelerometer sees, without the hub's own acceleration.
    x = 0
    y = sums[_WORLD + 4]
    z = 4096 // count
    while x < 2:
        roll = (sums[_WORLD + x] >> 8) * z >> 12
        y += (roll - state[_ROLL + x]) * state[_LEVER] * state[_STARTED]
        state[_ROLL + x] = roll
        tilt = state[_TILT + x]
        y = (y - tilt * count + 512) >> 10
        if (y ^ (y >> 31)) >> 16:
            y = 0xFFFF ^ (y >> 31)
        tilt += y * state[_SHARE] >> 9
        if (tilt ^ (tilt >> 31)) >> 19:
            tilt = 0x7FFFF ^ (tilt >> 31)
        state[_TILT + x] = tilt
        state[_CORRECTION + x] = (((tilt * count + 64) >> 7) * state[_SHARE] + 0x2000) >> 14
        y = 0 - sums[_WORLD + 3]
        x += 1
    state[_STARTED] = 1

    # q += (0, correction) * q
    about_x = state[_CORRECTION]
    about_y = state[_CORRECTION + 1]
    w = q[0] >> 15
    x = q[1] >> 15
    y = q[2] >> 15
    z = q[3] >> 15
    q[0] -= (about_x * x + about_y * y) >> 4
    q[1] += (about_x * w + about_y * z) >> 4
    q[2] += (about_y * w - about_x * z) >> 4
    q[3] += (about_x * y - about_y * x) >> 4

    # The correction for each radian rolled is the gyroscope's scale error.
    x = state[_ROLL] >> 1
    y = state[_ROLL + 1] >> 1
    z = x * x + y * y
    if state[_LEVER] != 0 and z > _ROLLING * _ROLLING // 4:
        roll = ((x ^ (x >> 31)) + (y ^ (y >> 31))) * 27 >> 5
        roll = (roll + z // roll) >> 1  # one of Heron's steps finds the length to 1.5%
        weight = state[_WEIGHT] + (roll * count * state[_RADIANS] >> 15)
        if weight > _SCALE_MEMORY - _SCALE_PRIOR:
            weight = _SCALE_MEMORY - _SCALE_PRIOR
        state[_WEIGHT] = weight
        z = ((about_x * x + about_y * y) // roll << 14) // (weight + _SCALE_PRIOR)
        z += state[_SCALE_ERROR]
        if (z ^ (z >> 31)) < _MAX_SCALE_ERROR:
            state[_SCALE_ERROR] = z
    return state[_SCALE_ERROR] >> 9
