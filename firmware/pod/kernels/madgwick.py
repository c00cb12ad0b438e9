"""Madgwick's six-axis orientation filter, a batch of samples in one call.

quaternion   Q30, and rounded to Q15 as a factor
half angle   Q30 radians a sample, below 0.5 on each axis while samples are under 24 ms apart.
             It is split into 15 high and 15 low bits, so that no product needs 64.
matrix       Q14, so that a row times a full-scale sample stays below 2 ** 30
world sums   Q8 counts: eight full-scale samples stay below 2 ** 27

Three parts of a unit quaternion times 15 bits each stay below sqrt(3) * 2 ** 30.
"""

import micropython
from micropython import const

from pod.kernels.fixed import normalise
from pod.viper import ptr32, zeros

_HALF_ANGLE = const(0)  # Q32 radians a count
_BIAS = const(1)  # x, y, z as half angles
_PULL = const(4)  # x, y, z: the last gradient, as half angles
_STEP = const(7)  # the length of that
_BIAS_COUNTS = const(8)  # x, y, z in Q8


@micropython.viper
def _update(
    samples: ptr32, count: int, q: ptr32, state: ptr32, up: ptr32, sums: ptr32, world: ptr32
):
    a = 0  # the first three locals live in registers
    b = 0
    c = 0
    while a < 6:
        sums[a] = 0
        world[a] = 0
        a += 1
    up_sum_x = 0
    up_sum_y = 0
    up_sum_z = 0
    w = (q[0] + 0x4000) >> 15
    x = (q[1] + 0x4000) >> 15
    y = (q[2] + 0x4000) >> 15
    z = (q[3] + 0x4000) >> 15
    square = w * w + x * x + y * y + z * z
    at = 0
    end = 6 * count
    while at < end:
        gyro_x = samples[at]
        gyro_y = samples[at + 1]
        gyro_z = samples[at + 2]
        accel_x = samples[at + 3]
        accel_y = samples[at + 4]
        accel_z = samples[at + 5]
        at += 6

        # Half the angle of this step: the gyroscope's, and one step down the last gradient.
        a = state[_HALF_ANGLE]
        low_x = (gyro_x * a >> 2) - state[_BIAS] + state[_PULL]
        low_y = (gyro_y * a >> 2) - state[_BIAS + 1] + state[_PULL + 1]
        low_z = (gyro_z * a >> 2) - state[_BIAS + 2] + state[_PULL + 2]

        # Its sine and cosine to the fifth order. Newton's step to unit length joins the cosine.
        a = low_x >> 15
        b = low_y >> 15
        c = low_z >> 15
        angle_squared = (a * a + b * b + c * c) >> 15
        shrink = (angle_squared * (5461 - (angle_squared * 273 >> 15)) + 0x4000) >> 15
        low_x -= a * shrink
        low_y -= b * shrink
        low_z -= c * shrink
        grow = angle_squared * ((angle_squared * 1365 >> 15) - 16384)
        grow = (grow - (square >> 1) + 0x20004000) >> 15

        # q += q * (cosine - 1, sine)
        a = low_x >> 15
        b = low_y >> 15
        c = low_z >> 15
        low_x &= 0x7FFF
        low_y &= 0x7FFF
        low_z &= 0x7FFF
        q[0] += w * grow - x * a - y * b - z * c - ((x * low_x + y * low_y + z * low_z) >> 15)
        q[1] += x * grow + w * a + y * c - z * b + ((w * low_x + y * low_z - z * low_y) >> 15)
        q[2] += y * grow + w * b + z * a - x * c + ((w * low_y + z * low_x - x * low_z) >> 15)
        q[3] += z * grow + w * c + x * b - y * a + ((w * low_z + x * low_y - y * low_x) >> 15)
        w = (q[0] + 0x4000) >> 15
        x = (q[1] + 0x4000) >> 15
        y = (q[2] + 0x4000) >> 15
        z = (q[3] + 0x4000) >> 15

        # Up, in the sensor's axes, is the last row of the rotation matrix.
        ww_zz = w * w + z * z
        xx_yy = x * x + y * y
        square = ww_zz + xx_yy
        a = (x * z - w * y + 0x4000) >> 15
        b = (w * x + y * z + 0x4000) >> 15
        c = (ww_zz - xx_yy + 0x8000) >> 16
        up[0] = a
        up[1] = b
        up[2] = c
        up_sum_x += a
        up_sum_y += b
        up_sum_z += c
        world[2] += (gyro_x * a + gyro_y * b + gyro_z * c) >> 6
        sums[0] += gyro_x
        sums[1] += gyro_y
        sums[2] += gyro_z
        sums[3] += accel_x
        sums[4] += accel_y
        sums[5] += accel_z

        if state[_STEP] == 0:
            # Without a gain, the caller corrects the tilt from the sums in the world's axes.
            world[5] += (accel_x * a + accel_y * b + accel_z * c) >> 6
            ww_zz = w * w - z * z
            xx_yy = x * x - y * y
            a = (ww_zz + xx_yy) >> 16
            b = (x * y - w * z) >> 15
            c = (x * z + w * y) >> 15
            world[0] += (gyro_x * a + gyro_y * b + gyro_z * c) >> 6
            world[3] += (accel_x * a + accel_y * b + accel_z * c) >> 6
            a = (x * y + w * z) >> 15
            b = (ww_zz - xx_yy) >> 16
            c = (y * z - w * x) >> 15
            world[1] += (gyro_x * a + gyro_y * b + gyro_z * c) >> 6
            world[4] += (accel_x * a + accel_y * b + accel_z * c) >> 6
            continue

        # The gradient is a turn about accel x up. Bring it to 11 bits or fewer.
        low_x = accel_y * c - accel_z * b
        low_y = accel_z * a - accel_x * c
        low_z = accel_x * b - accel_y * a
        a = (low_x ^ (low_x >> 31)) | (low_y ^ (low_y >> 31)) | (low_z ^ (low_z >> 31))
        b = 0
        while a >= 2048:
            a >>= 3
            b += 3
        low_x >>= b
        low_y >>= b
        low_z >>= b

        # Two of Heron's steps from that rough size find its length. None means level, or falling.
        c = 0
        if a >= 256:
            b = low_x * low_x + low_y * low_y + low_z * low_z
            a = (a + b // a) >> 1
            c = (state[_STEP] << 7) // (a + b // a)
        state[_PULL] = low_x * c >> 6
        state[_PULL + 1] = low_y * c >> 6
        state[_PULL + 2] = low_z * c >> 6

    # The bias's share of the turn about the vertical.
    a = (up_sum_x >> 3) * state[_BIAS_COUNTS] + (up_sum_y >> 3) * state[_BIAS_COUNTS + 1]
    world[2] -= (a + (up_sum_z >> 3) * state[_BIAS_COUNTS + 2]) >> 11


@micropython.viper
def _calibrate(state: ptr32, bias: ptr32, half_angle: int):
    state[_HALF_ANGLE] = half_angle
    axis = 0
    while axis < 3:
        state[_BIAS_COUNTS + axis] = bias[axis]
        state[_BIAS + axis] = bias[axis] * half_angle >> 10
        axis += 1


@micropython.viper
def _level(q: ptr32, parts: ptr32, upside_down: bool):
    q[0] = parts[0] << 16
    q[1] = parts[1] << 16
    q[2] = 0
    q[3] = 0
    q[2 + int(upside_down)] = parts[2] << 16


class Madgwick:
    """After `update`: `up`, and the batch's `sums` and `world_sums`, each laid out like a sample.

    Of `world_sums`, the rate about the vertical is always there, and is free of bias. The other
    five are summed only while the gain is 0.
    """

    def __init__(self) -> None:
        self.quaternion = zeros(4)
        self.up = zeros(3)
        self.sums = zeros(6)
        self.world_sums = zeros(6)
        self._state = zeros(11)
        self._half_angle = 0

    def start(self, up: ptr32, period_us: int, gain_milli: int) -> None:
        """Begin at any heading, with this Q14 unit vector pointing up. The gain is 250 at most."""
        x = up[0]
        y = up[1]
        z = up[2]
        parts = self.up
        # Of two equal tilts, take the one whose largest part does not cancel.
        parts[0] = y if z < 0 else 16384 + z
        parts[1] = 16384 - z if z < 0 else y
        parts[2] = x if z < 0 else -x
        normalise(parts)
        _level(self.quaternion, parts, z < 0)
        self.up[0] = x
        self.up[1] = y
        self.up[2] = z

        # 70 mdps for half a microsecond is 2.62365 in Q32 radians.
        self._half_angle = (period_us * 21493 + 4096) >> 13
        state = self._state
        state[_STEP] = (gain_milli * period_us >> 6) * 4398 >> 6  # 2 ** 30 / 10 ** 9 in Q12
        state[_PULL] = state[_PULL + 1] = state[_PULL + 2] = 0

    def calibrate(self, bias: ptr32, scale_error: int) -> None:
        """Take the gyroscope's bias (Q8 counts, below 2 ** 15) and what its scale lacks (Q15)."""
        _calibrate(self._state, bias, self._half_angle + (self._half_angle * scale_error >> 15))

    def update(self, samples: ptr32, count: int) -> None:
        """Take up to eight samples of gyroscope xyz and accelerometer xyz."""
        _update(samples, count, self.quaternion, self._state, self.up, self.sums, self.world_sums)
