"""Square roots, unit vectors and angles: what several kernels need, a few times a batch."""

import micropython

from pod.viper import ptr32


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
def atan2(y: int, x: int) -> int:
    """The angle of (x, y) in Q16 turns, to within one count. Both must be within 2 ** 30."""
    small = (y ^ (y >> 31)) - (y >> 31)
    large = (x ^ (x >> 31)) - (x >> 31)
    steep = small > large
    if steep:
        small, large = large, small
    while large >> 16:
        shift = 1 + 3 * int(large >> 19 > 0)
        small >>= shift
        large >>= shift
    if large == 0:
        return 0
    # Abramowitz and Stegun 4.4.49, in Q18 turns.
    slope = ((small << 15) + (large >> 2)) // large
    square = slope * slope >> 15
    angle = 7516 + (square * ((square * 869 >> 15) - 3552) >> 15)
    angle = 41717 + (square * ((square * angle >> 15) - 13781) >> 15)
    angle = (slope * angle + 0x10000) >> 17
    if steep:
        angle = 0x4000 - angle
    if x < 0:
        angle = 0x8000 - angle
    return (angle ^ (y >> 31)) - (y >> 31)


@micropython.viper
def dot(vector: ptr32, unit: ptr32) -> int:
    """The part of a vector, each number below 2 ** 29, that lies along a Q14 unit vector."""
    x = vector[0]
    y = vector[1]
    z = vector[2]
    high = (x >> 14) * unit[0] + (y >> 14) * unit[1] + (z >> 14) * unit[2]
    low = (x & 0x3FFF) * unit[0] + (y & 0x3FFF) * unit[1] + (z & 0x3FFF) * unit[2]
    return high + ((low + 0x2000) >> 14)
