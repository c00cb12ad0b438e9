"""What a board runs when it boots. Ctrl-C ends it, with the log flushed, at the REPL."""

import sys

from pod import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.app import App
    from pod.board import BaseBoard
    from pod.care import Care

_BEFORE_RESET_MS = 5000  # for Ctrl-C to get in, if the firmware fails at every boot


def bench(app: "App", arguments: "dict[str, Any]") -> "dict[str, Any]":
    from virtual import bench  # only now, since the imitation chips take heap

    return bench.serve(app, arguments)


def log_for_ever(board: "BaseBoard", care: "Care") -> None:
    from pod.app import App
    from pod.link.serial import Serial
    from podwire.link import BENCH

    app = App(board, [Serial()], care)
    app.link.commands[BENCH] = bench
    if board.bluetooth:
        from pod.link.ble import Radio

        Radio(app)
    app.run()


def main() -> None:
    heap.collect_every(heap.LOADING_GARBAGE_BYTES)
    from podboard import Board  # type: ignore[import-not-found]

    from pod.care import Care

    board = Board()
    care = Care(board)
    try:
        log_for_ever(board, care)
    except Exception as error:
        sys.print_exception(error)  # type: ignore[attr-defined]
    finally:
        care.stop()
    board.sleep_ms(_BEFORE_RESET_MS)
    board.restart()


main()
