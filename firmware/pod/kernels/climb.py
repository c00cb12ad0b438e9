"""Climb and descent from the slope of each revolution. See podref.climb.

sine      counts, 2,049 to 1; the offset has 8 bits more
heights   sixteenths of a millimetre, so that 67 km fit
"""

from micropython import const

from pod.viper import zeros

_ONE = const(2049)
_LEVEL = const(54)  # 1.5 degrees
_STEEPEST = const(530)  # 15
_MARGIN = const(150 * 16)
_LEVEL_MEMORY = const(256)
_UNTILTED_TURNS = const(8)


class Climb:
    def __init__(self, circumference_mm: int, calibrated: bool) -> None:
        self.totals_mm = zeros(2)
        """Up, and down."""
        self._circumference = 16 * circumference_mm
        self._calibrated = calibrated
        self._excess = zeros(2)
        self._pending = zeros(2)
        self._learnt = _UNTILTED_TURNS
        self._measured: int | None = None
        self._offset = self._level_turns = self._last = 0

    def update(self, measured: int) -> int:
        """Take one revolution's sine, and return it without the mount's offset."""
        paired = measured + (measured if self._measured is None else self._measured) << 7
        self._measured = measured
        sine = paired - self._offset + 127 + (measured & 1) >> 8  # halves round either way
        self._level_turns = min(self._level_turns + 1, 3) if abs(sine) < _LEVEL else 0
        if self._level_turns > 2 and not self._calibrated:
            learnt = self._learnt = min(self._learnt + 1, _LEVEL_MEMORY)
            offset = self._offset + (self._last - self._offset + learnt // 2) // learnt
            self._offset = max(-256 * _LEVEL, min(256 * _LEVEL, offset))
        self._last = paired
        rise = sine * self._circumference // _ONE if abs(sine) < _STEEPEST else 0
        excess, pending = self._excess, self._pending
        for way in range(2):
            excess[way] += rise - _LEVEL * self._circumference // _ONE
            pending[way] += rise
            if excess[way] <= 0:
                excess[way] = pending[way] = 0
            elif excess[way] >= _MARGIN:
                self.totals_mm[way] += pending[way] + 8 >> 4
                excess[way], pending[way] = _MARGIN, 0
            rise = -rise
        return sine
