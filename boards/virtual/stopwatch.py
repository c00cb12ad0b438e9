"""Real time, on any runtime, beside the virtual board's own."""

import time

from pod import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_ticks_us: "Callable[[], int]" = getattr(time, "ticks_us", lambda: time.monotonic_ns() // 1000)  # type: ignore[attr-defined, unused-ignore]


class Stopwatch:
    """Counts while it has been started more often than stopped. Allocates nothing."""

    def __init__(self) -> None:
        self.laps = 0
        """How often it has been stopped while it counted."""
        self._depth = self._since_us = self._counted_us = 0

    def start(self) -> None:
        self._depth += 1
        if self._depth == 1:
            self._since_us = _ticks_us()

    def stop(self) -> None:
        if self._depth == 1:
            self._counted_us += max(0, ticks.diff(_ticks_us(), self._since_us))
            self.laps += 1
        self._depth -= 1

    def take_us(self) -> int:
        """The time since it was last taken, which must be less than eight minutes."""
        self.stop()
        taken_us, self._counted_us = self._counted_us, 0
        self.start()
        return taken_us
