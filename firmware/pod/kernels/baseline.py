"""What each sensor reads while the sitter is upright: Q8 of 15-bit forces, so below 2 ** 23."""

import micropython
from micropython import const

from pod.viper import ptr32

_SLOWEST_SAMPLES = const(256)


@micropython.viper
def chase(force: ptr32, baseline: ptr32, shift: int):
    """Go 1 / 2 ** shift of the way to the forces."""
    for sensor in range(6):
        baseline[sensor] += ((force[sensor] << 8) - baseline[sensor]) >> shift


@micropython.viper
def follow(force: ptr32, baseline: ptr32, total: int, support: int):
    """Average in one more upright sample, of which there have been `support`, by a limited step."""
    support += 8
    for sensor in range(6):
        limit = (baseline[sensor] + (total << 5)) >> 5
        step = (force[sensor] << 8) - baseline[sensor]
        if step > limit:
            step = limit
        elif step < 0 - limit:
            step = 0 - limit
        if support < _SLOWEST_SAMPLES:
            baseline[sensor] += (step + (support >> 1)) // support
        else:
            baseline[sensor] += (step + _SLOWEST_SAMPLES // 2) >> 8
