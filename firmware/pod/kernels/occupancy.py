"""When somebody is in the seat. Loads are sums of 15-bit forces, and times are samples at 4 Hz."""

import micropython
from micropython import const

from pod.viper import ptr32

ENTER_SAMPLES = const(20)
LEAVE_SAMPLES = const(40)  # a shorter absence is a push-up

# What a step can bring, as bits.
TRANSFER = const(1)  # which happened `ENTER_` or `LEAVE_SAMPLES` ago
MINUTE = const(2)  # of a sitting
SECOND = const(4)

_TOTAL = const(11)
_OTHERS = const(12)
_NOW = const(18)
_PRESENT = const(19)
_OCCUPIED = const(20)
_USUAL_TOTAL = const(23)
CONTRARY = const(78)  # for how many samples being present has gone against being occupied
SAT = const(79)  # samples in the open piece of a sitting
SEEN = const(80)  # samples since the last gap, as far as that matters


def reset(sheet: ptr32) -> None:
    for place in (_PRESENT, _OCCUPIED, CONTRARY, SAT, SEEN):
        sheet[place] = 0
    sheet[_NOW] = 63


@micropython.viper
def occupy(sheet: ptr32) -> int:
    """Begin a sample, after `pressure.weigh`."""
    now = (sheet[_NOW] + 1) & 63
    sheet[_NOW] = now
    news = 0
    if now & 3 == 0:
        news = SECOND
    if sheet[SEEN] <= ENTER_SAMPLES:
        sheet[SEEN] += 1

    # It takes 10/32 of the usual load to enter and 7/32 to stay, and not on one sensor alone.
    occupied = sheet[_OCCUPIED]
    usual = sheet[_USUAL_TOTAL]
    present = 0
    if sheet[_TOTAL] << 5 > (10 - 3 * occupied) * usual and sheet[_OTHERS] << 5 > 3 * usual:
        present = 1
    sheet[_PRESENT] = present
    sat = sheet[SAT] + occupied
    sheet[SAT] = sat

    if present == occupied:
        sheet[CONTRARY] = 0
        if sat & 15 == 1 and sat % 240 == 1:  # the first test spares most divisions
            news |= MINUTE
        return news
    sheet[CONTRARY] += 1
    if sheet[CONTRARY] < ENTER_SAMPLES + occupied * (LEAVE_SAMPLES - ENTER_SAMPLES):
        return news
    sheet[_OCCUPIED] = present
    sheet[CONTRARY] = 0
    return news | TRANSFER
