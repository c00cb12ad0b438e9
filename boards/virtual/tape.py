"""Evenly spaced 16-bit samples that an imitation sensor plays as the virtual time passes."""

import micropython
from micropython import const

from pod.viper import ptr8, ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual.arena import Arena

_CACHED_SAMPLES = const(128)
_FOR_EVER = const(0x3FFFFFFF)


class Tape:
    """`stretches` are rows of first index, first stored sample and count. Between them are gaps."""

    def __init__(self, arena: "Arena", description: "dict[str, Any]") -> None:
        self.width: int = description["width"]
        self.period_ns: int = description["period_ns"]
        self.index = -1
        """Of the newest sample at the virtual time."""
        self.values = zeros(self.width)
        self.data = bytearray(2 * self.width * _CACHED_SAMPLES)
        self.offset = -1
        self._arena = arena
        self._at: int = description["at"]
        self._stretches: list[list[int]] = description["stretches"]
        self._stretch = 0
        self._cached = -_CACHED_SAMPLES

    def wind(self, elapsed_ms: int) -> None:
        self.index = elapsed_ms * 1_000_000 // self.period_ns

    def seek(self, index: int) -> int:
        """Point `offset` at a sample in `data`, or at -1 in a gap. Returns how long that holds."""
        stretches = self._stretches
        while self._stretch and index < stretches[self._stretch][0]:
            self._stretch -= 1
        while self._stretch < len(stretches) - 1 and index >= stretches[self._stretch + 1][0]:
            self._stretch += 1
        start, stored, count = stretches[self._stretch]
        self.offset = -1
        if index < start:
            return start - index
        if index >= start + count:
            last = self._stretch == len(stretches) - 1
            return _FOR_EVER if last else stretches[self._stretch + 1][0] - index
        stored += index - start
        if not 0 <= stored - self._cached < _CACHED_SAMPLES:
            self._cached = stored
            self._arena.read(self._at + 2 * self.width * stored, self.data)
        self.offset = 2 * self.width * (stored - self._cached)
        return min(start + count - index, self._cached + _CACHED_SAMPLES - stored)

    def latest(self) -> bool:
        """Put the newest sample into `values`. False, and no change, in a gap."""
        self.seek(max(0, self.index))
        if self.offset < 0:
            return False
        _widen(self.data, self.offset, self.values, self.width)
        return True


class LoopedTape(Tape):
    def seek(self, index: int) -> int:
        return super().seek(index % self._stretches[0][2])


@micropython.viper
def _widen(data: ptr8, at: int, values: ptr32, width: int):
    column = 0
    while column < width:
        values[column] = ((data[at] | data[at + 1] << 8) ^ 0x8000) - 0x8000
        at += 2
        column += 1
