"""Hardware in the loop: any pod runs a role on imitation chips, whose tapes the host feeds.

The pod's own run ends first, and a new one begins afterwards. The bench's log goes straight to the
host, and never touches the flash.
"""

import struct
import sys

import micropython

from pod.heap import LOADING_GARBAGE_BYTES, collect_every, free_heap_bytes, unload
from pod.link import Refusal
from pod.recorder import Recorder
from pod.store.archive import Archive
from podwire import blocks, link
from podwire.link import feeding
from virtual.arena import Arena
from virtual.board import Board
from virtual.stopwatch import Stopwatch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.app import App
    from pod.sensors import Source
    from pod.store.archive import Entry

_PIECE_BYTES = 720  # a splintered heap has no room for longer lines
_ASK_AGAIN_US = 2_000_000
_ATTEMPTS = 30
_ROLE_PACKAGES = ("pod.roles", "pod.kernels", "pod.sensors", "pod.drivers", "podwire.roles")


class Host(Arena):
    """The job's arena, read over the link. The time that takes is not the firmware's."""

    def __init__(self, app: "App", busy: Stopwatch) -> None:
        self.heap_locked = False
        self._app = app
        self._carrier: Any = app.link.asker[0]  # always the serial port
        self._id = app.link.asker[1]
        self._busy = busy

    def send(self, body: bytes) -> None:
        self._busy.stop()
        self._carrier.send(link.pack(self._id, link.DATA, body))
        self._busy.start()

    def read(self, offset: int, buffer: bytearray) -> None:
        self._busy.stop()
        if self.heap_locked:
            micropython.heap_unlock()
        try:
            for start in range(0, len(buffer), _PIECE_BYTES):
                size = min(_PIECE_BYTES, len(buffer) - start)
                buffer[start : start + size] = self._fetch(offset + start, size)
        finally:
            if self.heap_locked:
                micropython.heap_lock()
            self._busy.start()

    def _fetch(self, offset: int, size: int) -> bytes:
        need, waited = struct.pack(feeding.NEED, offset, size), Stopwatch()
        waited.start()
        for _ in range(_ATTEMPTS):
            self.send(feeding.BENCH_NEED + need)
            waited_us = 0
            while waited_us < _ASK_AGAIN_US:
                self._app.board.feed_watchdog()
                if self._app.recorder:
                    self._app.sample()
                message = link.unpack(self._carrier.receive() or b"")
                if message and message.code != link.FEED:
                    raise Refusal("another command came in the middle of the bench")
                if message and message.body[: feeding.NEED_BYTES] == need:
                    body: bytes = message.body[feeding.NEED_BYTES :]
                    return body
                silent = not self._carrier.waiting(50)
                waited_us += silent * waited.take_us()
        raise Refusal("the host stopped feeding the bench")


class Relay(Archive):
    """An archive without a flash."""

    def __init__(self, host: Host) -> None:
        self.sequence = self.run = 0
        self.log_id = "bench"
        self.free_bytes = self.total_bytes = 1 << 29
        self._host = host

    def append(self, entries: "list[Entry]") -> None:
        if not self.sequence:
            entries = [(blocks.ABOUT, 0, self._about)] + entries
        for kind, uptime_ms, payload in entries:
            block = blocks.pack(kind, self.sequence, self.run, uptime_ms, payload)
            for start in range(0, len(block), _PIECE_BYTES):
                self._host.send(feeding.BENCH_BLOCK + block[start : start + _PIECE_BYTES])
            self.sequence += 1


class Untimed:
    """Stands before an imitation bus or divider, whose work a real chip would do by itself."""

    def __init__(self, part: "Any", busy: Stopwatch) -> None:
        self._part, self._busy = part, busy

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._part, name)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        self._busy.stop()
        try:
            self._part.readfrom_mem_into(address, register, buffer)
        finally:
            self._busy.start()

    def read_uv(self) -> "Any":
        self._busy.stop()
        try:
            return self._part.read_uv()
        finally:
            self._busy.start()


class BenchBoard(Board):
    host: Host

    def power_on(self) -> None:
        """It has no flash to mount."""

    def poll(self, source: "Source") -> bool:
        self.host.heap_locked = True
        try:
            return super().poll(source)
        finally:
            self.host.heap_locked = False


def serve(app: "App", arguments: "dict[str, Any]") -> "dict[str, Any]":
    busy = Stopwatch()
    host = Host(app, busy)
    job = host.job()  # the pod's own run goes on until a host has shown that it means it
    app.end_run()
    try:
        if not app.load_role(job["role"]):  # so a reset follows
            _unload_roles()
        return _play(app, host, job, busy)
    finally:
        app.begin_run()


def _unload_roles() -> None:
    """A small heap does not hold two."""
    for name in list(sys.modules):
        if name.rpartition(".")[0] in _ROLE_PACKAGES:
            unload(name)


def _lap_us() -> float:
    """What stopping the watch for an imitation part adds to the time, at the least."""

    class Nothing:
        def read_uv(self) -> None:
            pass

    watch, times_us = Stopwatch(), []
    part = Untimed(Nothing(), watch)
    watch.start()
    for _ in range(5):
        for _ in range(20):
            part.read_uv()
        times_us.append(watch.take_us() / 20)
    return min(times_us)


def _play(app: "App", host: Host, job: "dict[str, Any]", busy: Stopwatch) -> "dict[str, Any]":
    collect_every(LOADING_GARBAGE_BYTES)
    board: Any = BenchBoard(host, job)
    board.name, board.pod_id, board.host = app.board.name, app.board.pod_id, host
    board.i2c = Untimed(board.i2c, busy)
    board.channels = tuple([Untimed(channel, busy) for channel in board.channels])
    relay = Relay(host)
    recorder = Recorder(board, relay, job["role"], job["settings"])
    recorder.start()
    board.play()
    recorder.log.set_clock(job["epoch_ms"], job["clock"])
    lap_us = _lap_us()
    busy_us = longest_us = 0
    while board.elapsed_ms < job["duration_ms"]:
        app.board.feed_watchdog()
        busy.laps = 0
        busy.start()
        recorder.step()
        step_us = max(0, busy.take_us() - int(busy.laps * lap_us))
        busy.stop()
        busy_us, longest_us = busy_us + step_us, max(longest_us, step_us)
        if board.elapsed_ms % 2000 < recorder.role.poll_ms:
            collect_every(-1)  # the garbage is the link's, so its collection is not timed
        if board.elapsed_ms % 10_000 < recorder.role.poll_ms:
            host.send(b"")  # a sign of life, through a long gap in the recording
        board.sleep_ms(min(recorder.role.poll_ms, job["duration_ms"] - board.elapsed_ms))
    free_bytes = free_heap_bytes()
    recorder.finish()
    return {
        "blocks": relay.sequence,
        "busy_us": busy_us,
        "longest_step_us": longest_us,
        "free_heap_bytes": free_bytes,
    }
