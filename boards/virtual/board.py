"""The virtual board, as a job of `chairpod.runtime` describes it. Time passes only in sleep."""

from hashlib import sha256

import micropython
from vfs import VfsLfs2

from pod.board import BaseBoard
from virtual.bus import I2C
from virtual.chips import lsm6dsox
from virtual.flash import PAGE_BYTES, Flash
from virtual.tape import Tape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.sensors import Source
    from virtual.arena import Arena

_TICK_MASK = 0x3FFFFFFF


class Board(BaseBoard):
    name = "virtual"
    tape_class = Tape

    def __init__(self, arena: "Arena", job: "dict[str, Any]") -> None:
        self.pod_id = job["pod_id"]
        self.notes = tuple(job["notes"])
        self.elapsed_ms = 0
        """The tapes' time. It stands at 0 until `play`."""
        self.tapes = {name: self.tape_class(arena, tape) for name, tape in job["tapes"].items()}
        self.flash = Flash(arena, job["flash_at"], job["flash_blocks"], self._stall)
        self.i2c = I2C()
        self.pins: dict[str, Any] = {}
        self.channels: tuple[Any, ...] = ()
        self._playing = False
        self._tick: int = job["first_tick"]
        self._erase_ms: int = job["erase_ms"]
        self._seed = job["pod_id"].encode()
        if "imu" in self.tapes:
            self.i2c.attach(lsm6dsox.ADDRESS, lsm6dsox.Lsm6dsox(self.tapes["imu"], job["trim"]))
        if job["fitting"]:
            fittings = __import__("virtual.fittings." + job["fitting"]).fittings
            getattr(fittings, job["fitting"]).fit(self, self.tapes)
        self.power_on()

    def power_on(self) -> None:
        self.flash.powered = True
        lookahead = 8 * (len(self.flash.erases) // 64 + 1)  # or a huge flash would be slow
        device: Any = self.flash
        try:
            self.fs = VfsLfs2(device, progsize=PAGE_BYTES, lookahead=lookahead, mtime=False)
        except OSError:
            if self.flash.operations:
                raise  # a real board would format, and hide the loss
            VfsLfs2.mkfs(device, progsize=PAGE_BYTES)
            self.power_on()

    def play(self) -> None:
        self._playing = True

    def ticks_ms(self) -> int:
        return self._tick

    def sleep_ms(self, span_ms: int) -> None:
        self._tick = (self._tick + span_ms) & _TICK_MASK
        if self._playing:
            self.elapsed_ms += span_ms
            for tape in self.tapes.values():
                tape.wind(self.elapsed_ms)

    def random_bytes(self, count: int) -> bytes:
        """The same for the same job, so that a replay can be repeated byte for byte."""
        self._seed = sha256(self._seed).digest()
        return bytes(self._seed[:count])

    def pin(self, name: str) -> "Any":
        return self.pins.get(name)

    def seat_channels(self) -> "tuple[Any, ...]":
        return self.channels

    def poll(self, source: "Source") -> bool:
        micropython.heap_lock()
        try:
            return source.poll()
        finally:
            micropython.heap_unlock()

    def _stall(self) -> None:
        self.sleep_ms(self._erase_ms)
