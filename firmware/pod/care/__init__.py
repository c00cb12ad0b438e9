"""Staying alive: the watchdog, the battery, the status LED and sleep."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.board import BaseBoard


class Care:
    def __init__(self, board: "BaseBoard") -> None:
        self.radio_wanted = True
        self.battery_percent: int | None = None
        self._board = board
        board.start_watchdog(8000)

    def step(self, app: "Any") -> None:
        self._board.feed_watchdog()

    def rest(self, app: "Any", span_ms: int) -> None:
        self._board.wait_ms(span_ms)

    def status(self) -> "dict[str, Any]":
        return {}

    def stop(self) -> None:
        self._board.stop_watchdog()
