"""Staying alive: the watchdog, the battery, the status LED and sleep."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.board import BaseBoard
    from pod.recorder import Recorder


class Care:
    def __init__(self, board: "BaseBoard") -> None:
        self.radio_wanted = True
        self.battery_percent: int | None = None
        self._board = board
        board.start_watchdog(8000)

    def step(self, recorder: "Recorder | None") -> None:
        self._board.feed_watchdog()

    def wait(self, recorder: "Recorder | None", busy: bool = False) -> None:
        self._board.wait_ms(recorder.role.poll_ms if recorder else 250)

    def status(self) -> "dict[str, Any]":
        return {}

    def stop(self) -> None:
        self._board.stop_watchdog()
