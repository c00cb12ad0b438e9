"""Square roots and unit vectors: what several kernels need, a few times a batch."""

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
def dot(vector: ptr32, unit: ptr32) -> int:
    """The part of a vector, each number below 2 ** 29, that lies along a Q14 unit vector."""
    x = vector[0]
    y = vector[1]
    z = vector[2]
    high = (x >> 14) * unit[0] + (y >> 14) * unit[1] + (z >> 14) * unit[2]
    low = (x & 0x3FFF) * unit[0] + (y & 0x3FFF) * unit[1] + (z & 0x3FFF) * unit[2]
    return high + ((low + 0x2000) >> 14)
