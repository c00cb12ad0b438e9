"""The whole firmware behind its serial port, with its live heap weighed wherever that peaks."""

import gc

from virtual.board import Board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual.arena import Arena

REPORT = 127


class Scales:
    """Stands before the flash's arena and the port's output, where the firmware holds the most."""

    peak_bytes = 0

    def __init__(self, part: "Any") -> None:
        self._part = part

    def read(self, offset: int, buffer: bytearray) -> None:
        self._part.read(offset, buffer)

    def write(self, *arguments: "Any") -> None:
        if arguments[-1][0] != 0xFF:  # an erase holds no more than the write that follows it
            Scales.peak_bytes = max(Scales.peak_bytes, _live_bytes())
        self._part.write(*arguments)


def main(arena: "Arena", job: "dict[str, Any]") -> None:
    import sys

    board = Board(arena, job)
    board.flash.arena = Scales(arena)  # type: ignore[assignment]
    imitation_bytes = _live_bytes()

    from pod.app import App
    from pod.care import Care
    from pod.link.serial import Serial

    port = Serial(sink=Scales(sys.stdout.buffer))
    app = App(board, [port], Care(board))
    loaded_bytes = _live_bytes()
    app.settings.save(job["role"], job["settings"])
    app.begin_run()
    board.play()

    def report(app: App, arguments: "dict[str, Any]") -> "dict[str, Any]":
        return {
            "ended": board.elapsed_ms >= job["duration_ms"],
            "without_role_bytes": loaded_bytes - imitation_bytes,
            "steady_bytes": _live_bytes() - imitation_bytes,
            "peak_bytes": Scales.peak_bytes - imitation_bytes,
        }

    app.link.commands[REPORT] = report
    print("serving")
    while True:
        app.step()
        if app.recorder and board.elapsed_ms < job["duration_ms"] and not port.waiting():
            board.sleep_ms(app.recorder.role.poll_ms)


def _live_bytes() -> int:
    gc.collect()
    return gc.mem_alloc()
