"""When a sitter is reminded to shift their weight. Times are samples at 4 Hz."""

import micropython
from micropython import const

from pod.viper import ptr32

_REPEAT_SAMPLES = const(1200)

_OCCUPIED = const(20)
_UPRIGHT = const(21)
_WAIT = const(81)  # samples until the next reminder, or 0 for never
_TUNE = const(166)


def relieve(sheet: ptr32, after_min: int) -> None:
    sheet[_WAIT] = 240 * after_min


@micropython.viper
def wait(sheet: ptr32) -> int:
    """Count this sample if it is upright sitting. 1 brings a reminder, 2 a tune's next note."""
    if sheet[_WAIT] and sheet[_UPRIGHT] and sheet[_OCCUPIED]:
        sheet[_WAIT] -= 1
        if sheet[_WAIT] == 0:
            sheet[_WAIT] = _REPEAT_SAMPLES
            return 1
    if sheet[_TUNE]:
        return 2
    return 0


def is_quiet(minute: int, start_minute: int, end_minute: int) -> bool:
    """Whether a minute of the day is in the quiet hours, which may span midnight."""
    if start_minute <= end_minute:
        return start_minute <= minute < end_minute
    return minute >= start_minute or minute < end_minute
