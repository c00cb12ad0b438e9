"""Hand propulsion: the proximity signal has changed within a window. See podref.hand."""

from micropython import const

from pod import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_WINDOW_MS = const(3000)


class Hand:
    """Calls `on_spell(tick, duration_ms)`."""

    def __init__(self, on_spell: "Callable[[int, int], None]") -> None:
        self.propelling = False
        self._on_spell = on_spell
        self._near = -1
        self._start_tick = self._end_tick = 0

    def update(self, near: int, tick: int) -> None:
        if self.propelling and ticks.diff(tick, self._end_tick) > 0:
            self.cut(self._end_tick)
            self.propelling = False
        if near != self._near >= 0:
            if not self.propelling:
                self._start_tick = tick
            self.propelling, self._end_tick = True, ticks.add(tick, _WINDOW_MS)
        self._near = near

    def cut(self, tick: int) -> None:
        """Hand over the spell as far as it has come."""
        duration_ms = ticks.diff(tick, self._start_tick)
        if self.propelling and duration_ms > 0:
            self._on_spell(self._start_tick, duration_ms)
            self._start_tick = tick
