"""When a sitter is reminded to shift their weight."""

import numpy as np

from podref.trace import Array
from podwire.roles.seat import RATE_HZ

REPEAT_SAMPLES = 300 * RATE_HZ


def reminders(waiting: Array, relieved: Array, after_min: int) -> list[int]:
    """The samples that bring a reminder.

    Only `waiting` samples run the timer, and each `relieved` one sets it back.
    """
    if not after_min:
        return []
    counted = np.cumsum(waiting)
    overdue = counted - np.maximum.accumulate(counted * relieved) - after_min * 60 * RATE_HZ
    return list(np.flatnonzero(waiting & (overdue >= 0) & (overdue % REPEAT_SAMPLES == 0)))


def is_quiet(hour: float, quiet_hours: list[float]) -> bool:
    start, end = quiet_hours
    return (hour - start) % 24 < (end - start if end >= start else end - start + 24)
