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

from pod.kernels.fixed import isqrt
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
_PERIOD_US = const(8)
_STARTED = const(9)
_WEIGHT = const(10)
_SCALE_ERROR = const(11)


@micropython.viper
def _clamp(value: int, limit: int) -> int:
    if value > limit:
        return limit
    if value < 0 - limit:
        return 0 - limit
    return value


@micropython.viper
def _correct(state: ptr32, world: ptr32, count: int, q: ptr32) -> int:
    # Low-pass the tilt that the accelerometer sees, without the hub's own acceleration.
    axis = 0
    seen = world[4]
    while axis < 2:
        roll = (world[axis] >> 8) // count
        seen += (roll - state[_ROLL + axis]) * state[_LEVER] * state[_STARTED]
        state[_ROLL + axis] = roll
        tilt = state[_TILT + axis]
        seen = (int(_clamp(seen - tilt * count, 1 << 26)) + 512) >> 10
        tilt = int(_clamp(tilt + (seen * state[_SHARE] >> 9), 1 << 19))
        state[_TILT + axis] = tilt
        state[_CORRECTION + axis] = (((tilt * count + 64) >> 7) * state[_SHARE] + 0x2000) >> 14
        seen = 0 - world[3]
        axis += 1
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
    if state[_LEVER] != 0 and x * x + y * y > _ROLLING * _ROLLING // 4:
        roll = int(isqrt(x * x + y * y))
        weight = state[_WEIGHT] + roll * (count * state[_PERIOD_US] >> 6) // 24980
        if weight > _SCALE_MEMORY:
            weight = _SCALE_MEMORY
        state[_WEIGHT] = weight
        error = state[_SCALE_ERROR] + ((about_x * x + about_y * y) // roll << 14) // weight
        state[_SCALE_ERROR] = int(_clamp(error, _MAX_SCALE_ERROR))
    return state[_SCALE_ERROR] >> 9


class Smooth:
    def __init__(self, wheel_radius_mm: int) -> None:
        """No radius, no wheel."""
        self._radius_mm = wheel_radius_mm
        self._state = zeros(12)
        self._state[_WEIGHT] = _SCALE_PRIOR

    def start(self, period_us: int) -> None:
        """Begin from a newly aligned attitude. The scale error is kept."""
        state = self._state
        time_constant_ms = _WHEEL_TIME_CONSTANT_MS if self._radius_mm else _TIME_CONSTANT_MS
        state[_SHARE] = period_us * 1049 // time_constant_ms
        state[_LEVER] = self._radius_mm * 65314 // period_us  # 70 mdps / g, in Q19
        state[_PERIOD_US] = period_us
        state[_TILT] = state[_TILT + 1] = state[_STARTED] = 0

    def correct(self, quaternion: ptr32, world_sums: ptr32, count: int) -> int:
        """Tilt the quaternion. Returns what the gyroscope's scale lacks, in Q15."""
        return _correct(self._state, world_sums, count, quaternion)
