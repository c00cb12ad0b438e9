"""Play a job's tapes through the firmware, with the mishaps that the job asks for."""

from pod.recorder import Recorder
from pod.store.archive import Archive
from virtual.board import Board
from virtual.chips import lsm6dsox

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual.arena import Arena


def main(arena: "Arena", job: "dict[str, Any]") -> "dict[str, Any]":
    return play(Board(arena, job), job)


def play(board: Board, job: "dict[str, Any]") -> "dict[str, Any]":
    board.flash.cut_at = job["power_cut_at"]
    mishaps, duration_ms = sorted(job["mishaps"]), job["duration_ms"]
    recorder = boot(board, job)
    reported_ms = 0
    while board.elapsed_ms < duration_ms:
        recorder.step()
        if not board.flash.powered:
            board.power_on()
            recorder = boot(board, job)
        while mishaps and mishaps[0][0] <= board.elapsed_ms:
            _befall(board, *mishaps.pop(0)[1:])
        board.sleep_ms(max(0, min(recorder.role.poll_ms, duration_ms - board.elapsed_ms)))
        if board.elapsed_ms - reported_ms > duration_ms // 100:
            reported_ms = board.elapsed_ms
            print("progress", 100 * reported_ms // duration_ms)
    recorder.finish()
    erases = board.flash.erases
    return {"operations": board.flash.operations, "erases": sum(erases), "most": max(erases)}


def boot(board: Board, job: "dict[str, Any]") -> Recorder:
    """Start a run. One that the power cut reaches at once is followed by another."""
    try:
        archive = Archive(board)
    except OSError:
        if board.flash.powered:
            raise
        board.power_on()
        archive = Archive(board)
    recorder = Recorder(board, archive, job["role"], job["settings"])
    recorder.start()
    board.play()
    recorder.log.set_clock(job["epoch_ms"] + board.elapsed_ms, job["clock"])
    return recorder


def _befall(board: Board, mishap: str, amount: int) -> None:
    if mishap == "stall":
        board.sleep_ms(amount)
    elif mishap == "bus":
        board.i2c.broken = bool(amount)
    elif mishap == "brown_out":
        board.i2c.chips[lsm6dsox.ADDRESS].reset()
    else:
        raise ValueError(mishap)
