"""The slope under each revolution, without the acceleration of pushes. See podref.incline.

acceleration, sine   counts (2,049 a g), cut to 1 g
once                 counts times ms over one turn of at most 16 s, below 2 ** 25
twice                the integral of once / 512, below 2 ** 29
"""

from micropython import const

from pod import ticks
from pod.viper import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_G = const(2049)
_LONGEST_MS = const(16_000)
_GAP_MS = const(650)
_KEPT = const(32)  # batches: a pass is confirmed up to 1.5 s after its peak
_NONE = const(-1)


class Incline:
    """Calls `on_slope(tick, sine)` once for each pass, when the next has come or cannot."""

    def __init__(self, on_slope: "Callable[[int, int], None]", circumference_mm: int) -> None:
        self._on_slope = on_slope
        self._turn = circumference_mm * 208_940  # over a turn's ms: its speed, in the units of once
        self._kept = zeros(2 * _KEPT)  # each batch's last tick and acceleration
        self._oldest = self._count = 0
        self._tick = self._newest_tick = self._next_tick = _NONE
        self._pass_tick = self._owed = 0
        self._sine: int | None = None
        self._timed = False
        self._once = self._twice = self._taken_ms = self._before = self._before_ms = 0

    def add_batch(self, tick: int, push: int) -> None:
        """The mean forward acceleration, in Q4 counts."""
        if self._tick == _NONE or abs(ticks.diff(tick, self._newest_tick)) > _GAP_MS:
            self.finish()
            self._count, self._tick = 0, ticks.add(tick, -150)
        if self._count == _KEPT:
            self._integrate(self._kept[self._oldest])
        at = (self._oldest + 2 * self._count) % (2 * _KEPT)
        self._kept[at], self._kept[at + 1] = tick, max(-_G, min(_G, push + 8 >> 4))
        self._count += 1
        self._newest_tick = tick
        if self._next_tick != _NONE and ticks.diff(tick, self._next_tick) >= 0:
            self._take_pass()

    def add_pass(self, tick: int) -> None:
        """It waits for the batch in which it falls."""
        self._take_pass()
        self._next_tick = tick

    def finish(self) -> None:
        self._take_pass()
        self._end_spell(0)

    def _take_pass(self) -> None:
        tick, self._next_tick = self._next_tick, _NONE
        if tick == _NONE or self._tick == _NONE or ticks.diff(tick, self._newest_tick) > _GAP_MS:
            return
        self._integrate(tick)
        taken_ms = self._taken_ms if self._timed and self._tick == tick else 0
        if taken_ms:
            # What the accelerometer felt under a falling window, less the turn's mean speed.
            falling = (self._twice // taken_ms << 9) + (self._twice % taken_ms << 9) // taken_ms
            falling -= self._turn // taken_ms
            if self._before_ms:
                both_ms = self._before_ms + taken_ms
                self._sine = (4 * (self._before + falling) + both_ms) // (2 * both_ms)
                self._pay(self._sine)
            self._before = self._once - falling
        self._before_ms, self._timed = taken_ms, self._tick == tick
        self._once = self._twice = self._taken_ms = 0
        self._pass_tick = tick
        self._owed += 1

    def _integrate(self, until_tick: int) -> None:
        kept = self._kept
        while self._count and ticks.diff(until_tick, self._tick) > 0:
            batch_ms = ticks.diff(kept[self._oldest], self._tick)
            step_ms = min(batch_ms, ticks.diff(until_tick, self._tick))
            if self._owed and self._taken_ms + step_ms > _LONGEST_MS:
                self._end_spell(self._once // self._taken_ms)
            elif self._owed:
                gained = kept[self._oldest + 1] * step_ms
                self._twice += (self._once + gained // 2 + 256 >> 9) * step_ms
                self._once += gained
                self._taken_ms += step_ms
            self._tick = ticks.add(self._tick, step_ms)
            if step_ms == batch_ms:
                self._oldest, self._count = (self._oldest + 2) % (2 * _KEPT), self._count - 1

    def _end_spell(self, standing: int) -> None:
        self._pay(standing if self._sine is None else self._sine)
        self._sine, self._timed = None, False

    def _pay(self, sine: int) -> None:
        while self._owed:
            self._owed -= 1
            self._on_slope(self._pass_tick, max(-_G, min(_G, sine)))
