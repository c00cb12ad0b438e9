"""A replay with two more mishaps for the magnetometer, and with sleep at rest if asked."""

from pod.care.doze import Doze
from pod.recorder import Recorder
from virtual import replay
from virtual.board import Board
from virtual.chips import lis3mdl


def main(arena, job):
    board = Board(arena, job)
    chip, doze, dozed = board.i2c.chips[lis3mdl.ADDRESS], Doze(), [0, 0]

    def befall(board, mishap, amount):
        if mishap == "freeze":
            chip.frozen = True
        else:
            chip.reset()

    def step(recorder):
        plain_step(recorder)
        if job.get("doze") and board.elapsed_ms >= dozed[1]:
            dozed[1] = board.elapsed_ms + 250
            doze.step(recorder, 0, board.ticks_ms(), True)
            dozed[0] += 250 * doze.dozing

    plain_step, Recorder.step, replay._befall = Recorder.step, step, befall
    replay.play(board, job)
    return {"dozed_ms": dozed[0]}
