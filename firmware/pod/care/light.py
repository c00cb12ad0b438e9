"""The status LED. A pattern has a bit for each quarter of a second, from the lowest."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

DARK = const(0)
LOGGING = const(0b1)
FAULT = const(0b101)
LOW_BATTERY = const(0b10101)
IDLE = const(0b111111)

_STEPS = const(12)


class Light:
    def __init__(self, pin: "Any") -> None:
        self.showing = False
        self._pin = pin
        self._step = self._level = 0

    def show(self, pattern: int) -> None:
        """Take the next step. The pin is set only on a change: a Pico's wakes its radio chip."""
        self.showing = self._pin is not None and pattern != DARK
        level = pattern >> self._step & 1
        self._step = (self._step + 1) % _STEPS
        if self._pin and level != self._level:
            self._level = level
            self._pin.value(level)
