"""Three-vectors, for arithmetic that is done only once a batch. `out` may be one of the inputs."""

import micropython

from pod.viper import ptr32


@micropython.viper
def copy(out: ptr32, a: ptr32):
    out[0] = a[0]
    out[1] = a[1]
    out[2] = a[2]


@micropython.viper
def add(out: ptr32, a: ptr32, b: ptr32, factor: int, bits: int):
    """a + b * factor / 2 ** bits, for a factor below 2 ** 16 and at most 15 bits."""
    axis = 0
    low = (1 << bits) - 1
    while axis < 3:
        part = b[axis]
        out[axis] = (
            a[axis] + (part >> bits) * factor + (((part & low) * factor + (low >> 1)) >> bits)
        )
        axis += 1


@micropython.viper
def cross(out: ptr32, a: ptr32, b: ptr32):
    """Of two Q14 vectors no longer than 1, in Q28."""
    x = a[1] * b[2] - a[2] * b[1]
    y = a[2] * b[0] - a[0] * b[2]
    out[2] = a[0] * b[1] - a[1] * b[0]
    out[0] = x
    out[1] = y
