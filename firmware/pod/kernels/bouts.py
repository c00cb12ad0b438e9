"""Bouts of movement: each covers 0.72 m, and ends after 15 s in which less is covered.

Movement waits in a window of slots, each about a second long, and joins a bout as it leaves.

travel   Q11 turns. A bout of 2 ** 27 would be 125 km without a pause
ticks    wrap at 30 bits, and are only compared within the window
"""

from micropython import const

from pod import ticks
from pod.viper import ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_MIN_TRAVEL_MM = const(720)
_WINDOW_MS = const(15_000)
_SLOT_MS = const(900)
_SLOTS = const(24)

# A slot, and a bout.
_START = const(0)
_END = const(1)
_TRAVEL = const(2)
_PEAK = const(3)
_SIZE = const(4)


def _join(into: ptr32, at: int, start: int, end: int, travel: int, peak: int) -> None:
    if into[at + _TRAVEL] == 0:
        into[at + _START] = start
        into[at + _PEAK] = 0
    into[at + _END] = end
    into[at + _TRAVEL] += travel
    if peak > into[at + _PEAK]:
        into[at + _PEAK] = peak


def _expired(slots: ptr32, at: int, now: int) -> bool:
    """Whether the middle of a slot has left the window."""
    back = -slots[at + _START]
    return ticks.add(now, back) - (ticks.add(slots[at + _END], back) >> 1) >= _WINDOW_MS


class Bouts:
    """Calls `on_bout(tick, duration_ms, travel, peak)` as each ends. `count` has open ones too."""

    def __init__(self, on_bout: "Callable[[int, int, int, int], None]", diameter_mm: int) -> None:
        self.count = 0
        self._on_bout = on_bout
        self._min_travel = _MIN_TRAVEL_MM * 652 // diameter_mm  # 2048 / pi
        self._slots = zeros(_SLOTS * _SIZE)
        self._bout = zeros(_SIZE)
        self._oldest = self._used = self._window_travel = 0
        self._open = False

    def add(self, start: int, end: int, travel: int, peak: int) -> None:
        """Take a piece of movement."""
        at = (self._oldest + self._used - 1) % _SLOTS * _SIZE
        if not self._used or ticks.diff(start, self._slots[at + _START]) >= _SLOT_MS:
            if self._used == _SLOTS:
                self._leave()
            at = (at + _SIZE) % (_SLOTS * _SIZE)
            self._used += 1
        _join(self._slots, at, start, end, travel, peak)
        self._window_travel += travel
        self.advance(end)
        if not self._open and self._window_travel >= self._min_travel:
            self._open = True
            self.count += 1

    def advance(self, tick: int) -> None:
        """All movement up to `tick` has been added."""
        while self._used and _expired(self._slots, self._oldest * _SIZE, tick):
            self._leave()
        if self._open and self._window_travel < self._min_travel:
            # What follows on without a pause is this bout's end, and not the next one's start.
            while self._used and (
                self._bout[_TRAVEL] < self._min_travel
                or self._slots[self._oldest * _SIZE + _START] == self._bout[_END]
            ):
                self._leave()
            self._close()

    def finish(self) -> None:
        while self._used:
            self._leave()
        if self._open:
            self._close()

    def _leave(self) -> None:
        slots = self._slots
        at = self._oldest * _SIZE
        travel = slots[at + _TRAVEL]
        if self._open:
            _join(self._bout, 0, slots[at + _START], slots[at + _END], travel, slots[at + _PEAK])
        slots[at + _TRAVEL] = 0
        self._window_travel -= travel
        self._oldest = (self._oldest + 1) % _SLOTS
        self._used -= 1

    def _close(self) -> None:
        bout = self._bout
        self._on_bout(
            bout[_START], ticks.diff(bout[_END], bout[_START]), bout[_TRAVEL], bout[_PEAK]
        )
        bout[_TRAVEL] = 0
        self._open = False
