"""A replay that counts the firmware's instructions, and leaves out those of the imitation parts."""

import gc
from time import ticks_cpu, ticks_diff

from meter import TICKS_AN_INSTRUCTION

from virtual import replay
from virtual.board import Board
from virtual.launch import GARBAGE_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.sensors import Source
    from virtual.arena import Arena


class Uncounted:
    """Stands before an imitation part. Calling it is counted; what it then does is not."""

    ticks = 0
    bus_bytes = 0

    def __init__(self, part: "Any") -> None:
        self._part = part

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._part, name)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        start = ticks_cpu()
        self._part.readfrom_mem_into(address, register, buffer)
        Uncounted.bus_bytes += 3 + len(buffer)
        Uncounted.ticks += ticks_diff(ticks_cpu(), start)

    def read_uv(self) -> int:
        start = ticks_cpu()
        value: int = self._part.read_uv()
        Uncounted.ticks += ticks_diff(ticks_cpu(), start)
        return value

    def read(self, offset: int, buffer: bytearray) -> None:
        start = ticks_cpu()
        self._part.read(offset, buffer)
        Uncounted.ticks += ticks_diff(ticks_cpu(), start)

    def write(self, offset: int, data: bytes) -> None:
        start = ticks_cpu()
        self._part.write(offset, data)
        Uncounted.ticks += ticks_diff(ticks_cpu(), start)


class MeteredBoard(Board):
    heap_bytes = 0
    watching_heap = False

    def poll(self, source: "Source") -> bool:
        if not self.watching_heap:
            return source.poll()
        before_bytes = gc.mem_alloc()
        more = source.poll()
        self.heap_bytes += max(0, gc.mem_alloc() - before_bytes)
        return more


def main(arena: "Arena", job: "dict[str, Any]") -> "dict[str, int]":
    """Two runs, because watching the heap takes instructions of its own."""
    cost = _play(arena, job, False)
    cost["sampling_heap_bytes"] = _play(arena, job, True)["sampling_heap_bytes"]
    return cost


def _play(arena: "Arena", job: "dict[str, Any]", watching_heap: bool) -> "dict[str, int]":
    gc.collect()
    gc.threshold(GARBAGE_BYTES)
    board: Any = MeteredBoard(arena, job)
    board.watching_heap = watching_heap
    board.i2c = Uncounted(board.i2c)
    board.channels = tuple([Uncounted(channel) for channel in board.channels])
    board.flash.arena = Uncounted(arena)
    recorder = replay.boot(board, job)
    gc.threshold(-1)
    ticks = steps = Uncounted.bus_bytes = 0
    erases = sum(board.flash.erases)
    while board.elapsed_ms < job["duration_ms"]:
        board.sleep_ms(min(recorder.role.poll_ms, job["duration_ms"] - board.elapsed_ms))
        Uncounted.ticks, start = 0, ticks_cpu()
        recorder.step()
        ticks += ticks_diff(ticks_cpu(), start) - Uncounted.ticks
        steps += 1
    return {
        "instructions": round(ticks / TICKS_AN_INSTRUCTION),
        "sampling_heap_bytes": board.heap_bytes,
        "steps": steps,
        "bus_bytes": Uncounted.bus_bytes,
        "erases": sum(board.flash.erases) - erases,
    }
