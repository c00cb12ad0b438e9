"""The published peak state machine. See podref.magnet_peaks.

Fields are counts within 2 ** 16, and a window has at most 167 of them, so sums stay below 2 ** 25.
Distances from the mean are kept multiplied by the window's length.
"""

from micropython import const

from pod import ticks
from pod.viper import ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pod.kernels.mount import Mount

_PRE_PEAK = const(0)
_EXPECT_PEAK = const(1)
_POST_PEAK = const(2)


class Peaks:
    """Calls `on_pass(tick)`. The threshold is in counts, and the window in samples."""

    def __init__(
        self,
        on_pass: "Callable[[int], None]",
        mount: "Mount",
        threshold: int,
        deaf_ms: int,
        window: int,
    ) -> None:
        self._on_pass = on_pass
        self._mount = mount
        self._threshold = threshold * window
        self._deaf_ms = deaf_ms
        self._window = window
        self._recent = zeros(3 * window)
        self._sums = zeros(3)
        self._state = _PRE_PEAK
        self._at = self._axis = self._polarity = self._strongest = self._highest = self._tick = 0

    def update(self, field: ptr32, tick: int, step_ms: int) -> int:
        """The first sample has a step of 0, and fills the window. The next may never wait."""
        for _ in range(1 if step_ms else self._window):
            self._remember(field)
        signal = self._polarity * (field[self._axis] * self._window - self._sums[self._axis])
        if self._state == _POST_PEAK and ticks.diff(tick, self._tick) >= self._deaf_ms:
            self._state = _PRE_PEAK
        if self._state == _PRE_PEAK and signal > self._threshold:
            self._state, self._highest = _EXPECT_PEAK, 0
        if self._state == _EXPECT_PEAK and signal > self._highest:
            self._highest, self._tick = signal, tick
        elif self._state == _EXPECT_PEAK and signal < self._threshold:
            self._state = _POST_PEAK
            if self._mount.mounted:
                self._on_pass(self._tick)
        if not step_ms:
            self._strongest = 0
        return 0

    def _remember(self, field: ptr32) -> None:
        for axis in range(3):
            self._sums[axis] += field[axis] - self._recent[self._at + axis]
            self._recent[self._at + axis] = field[axis]
            away = field[axis] * self._window - self._sums[axis]
            if abs(away) > self._strongest:
                self._strongest, self._axis, self._polarity = abs(away), axis, 1 if away > 0 else -1
        self._at = (self._at + 3) % len(self._recent)
