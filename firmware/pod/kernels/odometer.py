"""From the magnet's passes to timed revolutions, in millimetres and ms. See podref.odometer."""

from micropython import const

from pod import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_TIMEOUT_MS = const(8000)


class Odometer:
    """Calls `on_revolution(tick, speed_mm_s)`."""

    def __init__(self, on_revolution: "Callable[[int, int], None]", circumference_mm: int) -> None:
        self.revolutions = 0
        self._on_revolution = on_revolution
        self._circumference_um = 1000 * circumference_mm
        self._tick = self._taken_ms = 0
        self._missed = False

    def speed_mm_s(self, now: int) -> int:
        rolling = self._taken_ms and 0 <= ticks.diff(now, self._tick) <= _TIMEOUT_MS
        return (self._circumference_um + self._taken_ms // 2) // self._taken_ms if rolling else 0

    def note_blind(self, tick: int) -> None:
        """There were no samples around this time, as while the flash was erased."""
        if abs(ticks.diff(tick, self._tick) - self._taken_ms) < self._taken_ms >> 2:
            self._missed = True

    def add(self, tick: int) -> None:
        taken_ms = ticks.diff(tick, self._tick)
        if not self.revolutions or not 0 < taken_ms <= _TIMEOUT_MS:
            taken_ms = 0
        if self._missed and 3 * abs(taken_ms - 2 * self._taken_ms) < self._taken_ms:
            taken_ms //= 2
            self._count(ticks.add(tick, -taken_ms), taken_ms)
        self._count(tick, taken_ms)

    def _count(self, tick: int, taken_ms: int) -> None:
        self.revolutions += 1
        self._tick, self._taken_ms, self._missed = tick, taken_ms, False
        self._on_revolution(tick, self.speed_mm_s(tick))
