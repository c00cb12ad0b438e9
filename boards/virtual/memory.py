"""The arena on an emulated Cortex-M, where QEMU maps its file over the board's PSRAM."""

import micropython

from pod.viper import ptr8
from virtual.arena import Arena

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class MemoryArena(Arena):
    def __init__(self, address: int) -> None:
        self._address = address

    def read(self, offset: int, buffer: bytearray) -> None:
        _copy(buffer, self._at(offset), len(buffer))

    def write(self, offset: int, data: "Any") -> None:
        _copy(self._at(offset), data, len(data))

    def _at(self, offset: int) -> "Any":
        return self._address + offset  # viper takes an integer for a pointer


@micropython.viper
def _copy(target: ptr8, source: ptr8, size: int):
    while size:
        size -= 1
        target[size] = source[size]
