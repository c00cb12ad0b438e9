"""QEMU's MPS2 board, as `tools/rig` builds it, with an imitation LSM6DSOX that lies still."""

import struct
import time
from binascii import hexlify
from hashlib import sha256

import uctypes
from machine import mem32
from micropython import const

from physical.core import CoreBoard
from virtual.arena import Arena
from virtual.bus import I2C
from virtual.chips import lsm6dsox
from virtual.tape import Tape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.sensors import Source

_SERIAL_NUMBER = const(0x21FFF000)  # the emulator's host puts it at the end of the PSRAM
_WATCHDOG_LOAD = 0x40008000
_WATCHDOG_CONTROL = 0x40008008
_WATCHDOG_CLEAR = 0x4000800C
_COUNTS_PER_MS = const(25_000)
_LEVEL = struct.pack("<6h", 0, 0, 0, 0, 0, 2049)


class _Table(Arena):
    def read(self, offset: int, buffer: bytearray) -> None:
        for at in range(len(buffer)):
            buffer[at] = _LEVEL[at % len(_LEVEL)]


class Board(CoreBoard):
    name = "mps2"
    notes = ("This pod is emulated, and its sensor is an imitation that lies still.",)

    def __init__(self) -> None:
        super().__init__()
        self._seed = bytes(uctypes.bytearray_at(_SERIAL_NUMBER, 6))
        self.pod_id = "emulated-" + hexlify(self._seed).decode()
        endless = {"at": 0, "width": 6, "period_ns": 9_599_520, "stretches": [[0, 0, 1 << 26]]}
        self._tape = Tape(_Table(), endless)
        self.i2c = I2C()
        self.i2c.attach(lsm6dsox.ADDRESS, lsm6dsox.Lsm6dsox(self._tape))

    def sleep_ms(self, span_ms: int) -> None:
        super().sleep_ms(span_ms)
        self._tape.wind(self.ticks_ms())

    def poll(self, source: "Source") -> bool:
        self._tape.wind(self.ticks_ms())
        return source.poll()

    def random_bytes(self, count: int) -> bytes:
        """From the host's timing, which is good enough for a board that holds nobody's data."""
        self._seed = sha256(self._seed + struct.pack("<I", time.ticks_cpu())).digest()
        return bytes(self._seed[:count])

    def start_watchdog(self, timeout_ms: int) -> None:
        mem32[_WATCHDOG_LOAD] = timeout_ms * _COUNTS_PER_MS
        mem32[_WATCHDOG_CONTROL] = 3

    def feed_watchdog(self) -> None:
        mem32[_WATCHDOG_CLEAR] = 1

    def release(self) -> None:
        mem32[_WATCHDOG_CONTROL] = 0
