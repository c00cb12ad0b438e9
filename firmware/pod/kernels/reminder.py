"""When a sitter is reminded to shift their weight. Times are samples at 4 Hz."""

from micropython import const

_REPEAT_SAMPLES = const(1200)


class Reminder:
    def __init__(self, after_min: int) -> None:
        self._after = self.left = 240 * after_min

    def relieve(self) -> None:
        self.left = self._after

    def wait(self) -> bool:
        """Count one sample of upright sitting. True if it brings a reminder."""
        if not self.left:
            return False
        self.left -= 1
        if self.left:
            return False
        self.left = _REPEAT_SAMPLES
        return True


def is_quiet(minute: int, start_minute: int, end_minute: int) -> bool:
    """Whether a minute of the day is in the quiet hours, which may span midnight."""
    if start_minute <= end_minute:
        return start_minute <= minute < end_minute
    return minute >= start_minute or minute < end_minute
