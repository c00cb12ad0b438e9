"""A proximity sensor beside the push rim, on a pin. Only its changes matter, not its polarity."""

from micropython import const

from pod import ticks
from pod.kernels.hand import Hand
from pod.sensors import Source
from pod.viper import zeros
from podwire.roles.frame import HAND
from podwire.streams import PROXIMITY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.board import BaseBoard
    from pod.store.log import Log

PERIOD_MS = const(48)  # a hand stays for a quarter of a second or more


class Proximity(Source):
    def __init__(self, board: "BaseBoard", log: "Log") -> None:
        self.hand = Hand(self._on_spell)
        self.tenths_s = 0
        self._board, self._log = board, log
        self._pin = board.pin("hand")
        self._capture = log.capture(PROXIMITY)
        self._near = zeros(1)
        self._tick = ticks.add(board.ticks_ms(), -PERIOD_MS)
        self._left_ms = 0

    def poll(self) -> bool:
        now = self._board.ticks_ms()
        step_ms = ticks.diff(now, self._tick)
        if self._pin and not 0 <= step_ms < PERIOD_MS:
            self._tick, self._near[0] = now, self._pin.value()
            self._capture.add(self._near, 1, now, 1000 * PERIOD_MS)
            self.hand.update(self._near[0], now)
        return False

    def stirred(self) -> bool:
        return self.hand.propelling

    def log_spell(self) -> None:
        self.hand.cut(self._tick)

    def _on_spell(self, tick: int, duration_ms: int) -> None:
        self._log.add(HAND, tick, duration_ms)
        self._left_ms += duration_ms
        self.tenths_s += self._left_ms // 100
        self._left_ms %= 100
