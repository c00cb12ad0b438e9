"""What each sensor reads while the sitter is upright: Q8 of 15-bit forces, so below 2 ** 23.

Its total and centre are bounded as those in `pressure` are.
"""

import micropython
from micropython import const

from pod.viper import ptr32

_SLOWEST_SAMPLES = const(256)

_UPRIGHT_TOTAL = const(15)
_UPRIGHT_RIGHT_CM = const(16)
_UPRIGHT_FORWARD_CM = const(17)
_BASELINE = const(24)
_POSITIONS = const(30)


@micropython.viper
def deviation(sheet: ptr32) -> int:
    """The sum of the sensors' distances from their baselines."""
    distances = 0
    for sensor in range(6):
        distance = (sheet[sensor] << 8) - sheet[_BASELINE + sensor]
        if distance < 0:
            distance = 0 - distance
        distances += distance
    return (distances + 128) >> 8


@micropython.viper
def follow(sheet: ptr32, support: int):
    """Average in a second of upright sitting, after `support` samples of it, by a limited step.

    A support of -1 or less is a baseline that is settling: it goes 1 / -support of the way.
    """
    samples = support + 8
    if samples > _SLOWEST_SAMPLES:
        samples = _SLOWEST_SAMPLES
    total = right = forward = 0
    for sensor in range(6):
        value = sheet[_BASELINE + sensor]
        step = (sheet[sensor] << 8) - value
        if support < 0:
            value += step // (0 - support)
        else:
            limit = (value >> 5) + sheet[_UPRIGHT_TOTAL]
            if step > limit:
                step = limit
            elif step < 0 - limit:
                step = 0 - limit
            value += ((step << 2) + (samples >> 1)) // samples
        sheet[_BASELINE + sensor] = value
        value = (value + 128) >> 8
        total += value
        right += value * sheet[_POSITIONS + sensor]
        forward += value * sheet[_POSITIONS + 6 + sensor]
    if total == 0:
        total = 1
    sheet[_UPRIGHT_TOTAL] = total
    sheet[_UPRIGHT_RIGHT_CM] = ((right << 2) + (total >> 1)) // total
    sheet[_UPRIGHT_FORWARD_CM] = ((forward << 2) + (total >> 1)) // total


def spread(sheet: ptr32) -> int:
    """The variance between the sensors over their squared mean, in Q12."""
    squares = 0
    for sensor in range(6):
        share = (sheet[_BASELINE + sensor] << 5) // sheet[_UPRIGHT_TOTAL]  # Q13
        squares += share * share >> 8
    return (6 * squares >> 6) - 4096
