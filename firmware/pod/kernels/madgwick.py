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

# The state begins with the quaternion.
_HALF_ANGLE = const(4)  # Q32 radians a count
_TURNS = const(5)  # from Q8 counts to Q26 turns, in Q15
_STEP = const(6)  # the gain's step, as a half angle
_PULL = const(7)  # x, y, z: the last gradient, at that length
_BIAS = const(10)  # x, y, z as half angles
_WORLD = const(6)  # in the sums
_SLOW = const(1 << 20)  # Q8 counts in a batch: 36 degrees a second


def new() -> ptr32:
    return zeros(13)


def start(q: ptr32, up: ptr32, period_us: int, gain_milli: int) -> None:
    """Begin at any heading, with this Q14 unit vector pointing up. The gain is 250 at most."""
    x, y, z = up[0], up[1], up[2]
    # Of two equal tilts, take the one whose largest part does not cancel.
    q[0] = y if z < 0 else 16384 + z
    q[1] = 16384 - z if z < 0 else y
    q[2] = x if z < 0 else -x
    normalise(q)
    q[3] = 0
    if z < 0:
        q[2], q[3] = 0, q[2]
    for part in range(4):
        q[part] = (q[part] - (q[part] == 16384)) << 16  # 2 ** 30 would be a heap object
        q[_PULL + part] = 0
    # 70 mdps for half a microsecond is 2.62365 in Q32 radians.
    q[_HALF_ANGLE] = (period_us * 21493 + 4096) >> 13
    q[_TURNS] = (period_us * 13683 + 4096) >> 13
    q[_STEP] = (gain_milli * period_us >> 6) * 4398 >> 6  # 2 ** 30 / 10 ** 9 in Q12


@micropython.viper
def update(
    q: ptr32,
    samples: ptr32,
    count: int,
    bias: ptr32,
    scale_error: int,
    up: ptr32,
    rotation: ptr32,
    sums: ptr32,
) -> bool:
    """Take one to eight samples of gyroscope xyz and accelerometer xyz. True if it turned slowly.

    `bias` is in Q8 counts, below 2 ** 15, and `scale_error` is what the scale lacks, in Q15.
    `up` gets the last sample's up in Q14, and then the batch's mean in Q15. `rotation` gets Q24
    turns without bias: about x, y and z, and about the vertical. `sums` gets the samples' sums,
    and then the same in the world's axes, which are whole only while the gain is 0.
    """
    a = 0  # the first three locals live in registers
    b = 0
    c = 0
    half_angle = q[_HALF_ANGLE] + (q[_HALF_ANGLE] * scale_error >> 15)
    while a < 3:
        q[_BIAS + a] = bias[a] * half_angle >> 10
        sums[a] = 0
        sums[3 + a] = 0
        sums[_WORLD + a] = 0
        sums[_WORLD + 3 + a] = 0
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
        a = half_angle
        low_x = (gyro_x * a >> 2) - q[_BIAS] + q[_PULL]
        low_y = (gyro_y * a >> 2) - q[_BIAS + 1] + q[_PULL + 1]
        low_z = (gyro_z * a >> 2) - q[_BIAS + 2] + q[_PULL + 2]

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
        sums[_WORLD + 2] += (gyro_x * a + gyro_y * b + gyro_z * c) >> 6
        sums[0] += gyro_x
        sums[1] += gyro_y
        sums[2] += gyro_z
        sums[3] += accel_x
        sums[4] += accel_y
        sums[5] += accel_z

        if q[_STEP] == 0:
            # Without a gain, the caller corrects the tilt from the sums in the world's axes.
            sums[_WORLD + 5] += (accel_x * a + accel_y * b + accel_z * c) >> 6
            ww_zz = w * w - z * z
            xx_yy = x * x - y * y
            a = (ww_zz + xx_yy) >> 16
            b = (x * y - w * z) >> 15
            c = (x * z + w * y) >> 15
            sums[_WORLD] += (gyro_x * a + gyro_y * b + gyro_z * c) >> 6
            sums[_WORLD + 3] += (accel_x * a + accel_y * b + accel_z * c) >> 6
            a = (x * y + w * z) >> 15
            b = (ww_zz - xx_yy) >> 16
            c = (y * z - w * x) >> 15
            sums[_WORLD + 1] += (gyro_x * a + gyro_y * b + gyro_z * c) >> 6
            sums[_WORLD + 4] += (accel_x * a + accel_y * b + accel_z * c) >> 6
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
            c = (q[_STEP] << 7) // (a + b // a)
        q[_PULL] = low_x * c >> 6
        q[_PULL + 1] = low_y * c >> 6
        q[_PULL + 2] = low_z * c >> 6

    # Take off the bias, also its share of the turn about the vertical, and go from counts to turns.
    a = 4096 // count
    up[3] = (up_sum_x * a + 1024) >> 11
    up[4] = (up_sum_y * a + 1024) >> 11
    up[5] = (up_sum_z * a + 1024) >> 11
    b = (up_sum_x >> 3) * bias[0] + (up_sum_y >> 3) * bias[1] + (up_sum_z >> 3) * bias[2]
    b = sums[_WORLD + 2] - (b >> 11)
    c = q[_TURNS]
    a = 3
    at = 0
    while a >= 0:
        rotation[a] = ((b >> 15) * c + ((b & 0x7FFF) * c >> 15) + 2) >> 2
        at |= b ^ (b >> 31)
        a -= 1
        if a >= 0:
            b = (sums[a] << 8) - bias[a] * count
    return at < _SLOW
