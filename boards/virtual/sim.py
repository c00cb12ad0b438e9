"""The whole firmware on the virtual board, with standard input and output as its serial port.

Virtual time follows real time by the job's `speed`; at 0 it moves only on an `ADVANCE` request.
When the tapes end, so does the run, and time stands still. Tapes that `loop` never end.
"""

import sys

from pod.app import App
from pod.care import Care
from pod.link.serial import Serial
from podwire import link
from virtual.board import Board
from virtual.stopwatch import Stopwatch
from virtual.tape import LoopedTape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.link import Carrier
    from podwire.setting import Settings
    from virtual.arena import Arena

_IDLE_MS = 250
_FOR_EVER_MS = 1 << 50


class SimBoard(Board):
    def __init__(self, arena: "Arena", job: "dict[str, Any]") -> None:
        if job.get("loop"):
            self.tape_class = LoopedTape
        super().__init__(arena, job)
        self._lead_ms: int | None = None

    def epoch_ms(self) -> "int | None":
        return None if self._lead_ms is None else self._lead_ms + self.elapsed_ms

    def set_epoch_ms(self, epoch_ms: int) -> None:
        self._lead_ms = epoch_ms - self.elapsed_ms


class Port(Serial):
    def __init__(self) -> None:
        if sys.implementation.name == "micropython":
            super().__init__()
        else:
            super().__init__(open(0, "rb", 0), open(1, "wb", 0))  # a buffer would hide from `poll`

    def receive(self) -> "bytes | None":
        try:
            return super().receive()
        except KeyboardInterrupt:
            print("KeyboardInterrupt: a virtual pod has no REPL, and logs on")
            return None


class Sim(App):
    board: SimBoard

    def __init__(self, board: SimBoard, carriers: "list[Carrier]", job: "dict[str, Any]") -> None:
        super().__init__(board, carriers, Care(board))
        if not self.settings.role:
            self.settings.save(job["role"], job["settings"])
        self.link.commands[link.BENCH] = _bench
        self.link.commands[link.ADVANCE] = self._advance
        self._job = job
        self._end_ms = _FOR_EVER_MS if job.get("loop") else job["duration_ms"]
        self._allowed_us = 0
        self._ended = False
        self._real = Stopwatch()
        self._real.start()

    def begin_run(self, chosen: "Settings | None" = None) -> bool:
        begun, job = super().begin_run(chosen), self._job
        self.board.play()
        if self.recorder and job["clock"] != "own":
            self.recorder.log.set_clock(job["epoch_ms"] + self.board.elapsed_ms, job["clock"])
        return begun

    def tell_time(self, epoch_ms: int) -> None:
        """A dated recording keeps its date, and a clock that is not real time is set only once."""
        real_time = self._job["speed"] == 1 and not self._ended
        if self._job["clock"] == "own" and (real_time or self.board.epoch_ms() is None):
            super().tell_time(epoch_ms)

    def wait(self) -> None:
        board, speed = self.board, self._job["speed"]
        self._allowed_us += int(self._real.take_us() * speed)
        span_ms = self.recorder.role.poll_ms if self.recorder else _IDLE_MS
        span_ms = min(span_ms, self._end_ms - board.elapsed_ms)
        early_ms = board.elapsed_ms + span_ms - self._allowed_us // 1000
        if span_ms > 0 and early_ms <= 0:
            board.sleep_ms(span_ms)
            return
        if span_ms <= 0 and not self._ended:
            self._ended = True
            if self.recorder:
                self.recorder.finish()
            print("ended")
        elif not any(carrier.replies for carrier in self.link.carriers):
            moving = speed and not self._ended
            self.idle(min(_IDLE_MS, int(early_ms / speed) + 1) if moving else _IDLE_MS)

    def idle(self, span_ms: int) -> None:
        """Let real time pass."""
        port: Any = self.link.carriers[0]
        port.waiting(span_ms)

    def _advance(self, app: App, arguments: "dict[str, Any]") -> "dict[str, Any]":
        self._allowed_us = max(self._allowed_us, 1000 * int(arguments["until_ms"]))
        return {"elapsed_ms": self.board.elapsed_ms, "ended": self._ended}


def _bench(app: App, arguments: "dict[str, Any]") -> "dict[str, Any]":
    from virtual import bench

    return bench.serve(app, arguments)


def main(arena: "Arena", job: "dict[str, Any]") -> None:
    sim = Sim(SimBoard(arena, job), [Port()], job)
    print("serving")
    sim.run()
