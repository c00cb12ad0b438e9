"""The instructions of each of a seat pod's samples, with the heap locked."""

from array import array
from time import ticks_cpu, ticks_diff

import micropython
from meter import TICKS_AN_INSTRUCTION

from pod.sensors import Source
from virtual import replay
from virtual.board import Board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual.arena import Arena


class Adc:
    """Answers from C, as `machine.ADC` does, with readings that were taken beforehand."""

    def __init__(self, divider: "Any") -> None:
        self._divider = divider
        self._waiting: list[int] = []
        self.read_uv = self._waiting.pop

    def fill(self) -> None:
        # So many that no `pop` shrinks the list.
        self._waiting[:] = [self._divider.read_uv()] * 16


class MeteredBoard(Board):
    ticks = 0

    def poll(self, source: Source) -> bool:
        micropython.heap_lock()
        start = ticks_cpu()
        more = source.poll()
        self.ticks += ticks_diff(ticks_cpu(), start)
        micropython.heap_unlock()
        return more


def main(arena: "Arena", job: "dict[str, Any]") -> "list[int]":
    board = MeteredBoard(arena, job)
    board.channels = tuple([Adc(divider) for divider in board.channels])
    costs = array("i")
    for adc in board.channels:
        adc.fill()
    board.poll(Source())
    idle_ticks = board.ticks  # the meter's own, with a call that does nothing
    recorder = replay.boot(board, job)
    while board.elapsed_ms < job["duration_ms"]:
        for adc in board.channels:
            adc.fill()
        board.ticks = 0
        recorder.step()
        costs.append(round((board.ticks - idle_ticks) / TICKS_AN_INSTRUCTION))
        board.sleep_ms(250)
    return list(costs)
