"""Square roots, unit vectors and angles: what several kernels need, a few times a batch."""

from array import array

import micropython

from pod.viper import ptr32

# atan(2 ** -step), in Q20 turns.
_CORDIC = array(
    "i",
    (131072, 77376, 40884, 20753, 10417, 5213, 2607, 1304, 652, 326, 163, 81, 41, 20, 10, 5, 3, 1),
)


@micropython.viper
def isqrt(value: int) -> int:
    """The nearest integer to the root of 0 <= value < 2 ** 31."""
    root = 0
    bit = 1
    bit <<= 30  # as a constant, this would be a heap object
    while bit > value:
        bit >>= 2
    while bit:
        if value >= root + bit:
            value -= root + bit
            root = (root >> 1) + bit
        else:
            root >>= 1
        bit >>= 2
    if value > root:
        root += 1
    return root


@micropython.viper
def normalise(vector: ptr32) -> bool:
    """Scale three numbers below 2 ** 30 to a Q14 unit vector. False, and no change, for zero."""
    x = vector[0]
    y = vector[1]
    z = vector[2]
    if (x | y | z) == 0:
        return False
    # Bring the largest part to 14 bits, so that three squares fit and little is lost.
    bits = (x ^ (x >> 31)) | (y ^ (y >> 31)) | (z ^ (z >> 31)) | 1
    while bits >= 1 << 14:
        bits >>= 1
        x >>= 1
        y >>= 1
        z >>= 1
    while bits < 1 << 13:
        bits <<= 1
        x <<= 1
        y <<= 1
        z <<= 1
    length = int(isqrt(x * x + y * y + z * z))
    half = length >> 1
    vector[0] = ((x << 14) + half) // length
    vector[1] = ((y << 14) + half) // length
    vector[2] = ((z << 14) + half) // length
    return True


@micropython.viper
def _atan2(y: int, x: int, table: ptr32) -> int:
    # CORDIC. The vector grows 1.65 times, and 2 ** 29 * 1.65 * sqrt(2) fits.
    angle = 0
    if x < 0:
        angle = 1 << 19
        if y < 0:
            angle = 0 - angle
        x = 0 - x
        y = 0 - y
    step = 0
    while step < 18 and y != 0:
        across = x >> step
        if y > 0:
            x += y >> step
            y -= across
            angle += table[step]
        else:
            x -= y >> step
            y += across
            angle -= table[step]
        step += 1
    return (angle + 8) >> 4


def atan2(y: int, x: int) -> int:
    """The angle of (x, y) in Q16 turns. Both must be within 2 ** 29; more bits are more precise."""
    return _atan2(y, x, _CORDIC)


@micropython.viper
def scale(value: int, factor: int) -> int:
    """value * factor / 2 ** 15, rounded, for a factor below 2 ** 16 and a result below 2 ** 30."""
    return (value >> 15) * factor + (((value & 0x7FFF) * factor + 0x4000) >> 15)


@micropython.viper
def dot(vector: ptr32, unit: ptr32) -> int:
    """The part of a vector, each number below 2 ** 29, that lies along a Q14 unit vector."""
    x = vector[0]
    y = vector[1]
    z = vector[2]
    high = (x >> 14) * unit[0] + (y >> 14) * unit[1] + (z >> 14) * unit[2]
    low = (x & 0x3FFF) * unit[0] + (y & 0x3FFF) * unit[1] + (z & 0x3FFF) * unit[2]
    return high + ((low + 0x2000) >> 14)
