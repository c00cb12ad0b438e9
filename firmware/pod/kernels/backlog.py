"""A queue in which steps wait until the axle is known, so that no distance is lost meanwhile."""

import micropython
from micropython import const

from pod.viper import ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    TakeStep = Callable[[ptr32, ptr32, int, bool, bool], None]

_UP = const(0)
_ROTATION = const(6)
_TICK = const(10)
_SIZE = const(11)


@micropython.viper
def _move(target: ptr32, to: int, source: ptr32, start: int, count: int):
    while count:
        count -= 1
        target[to + count] = source[start + count]


class Backlog:
    """Calls `take(up, rotation, tick, fresh, resting)` for each step, oldest first."""

    def __init__(self, capacity: int, take: "TakeStep") -> None:
        self.waiting = 0
        self._take = take
        self._steps = zeros(capacity * _SIZE)
        self._flags = bytearray(capacity)
        self._oldest = 0
        self._up = zeros(6)
        self._rotation = zeros(4)

    def add(self, up: ptr32, rotation: ptr32, tick: int, fresh: bool, resting: bool) -> None:
        """If the queue is full, the oldest step is taken first."""
        self.release(len(self._flags) - 1)
        slot = (self._oldest + self.waiting) % len(self._flags)
        _move(self._steps, slot * _SIZE + _UP, up, 0, 6)
        _move(self._steps, slot * _SIZE + _ROTATION, rotation, 0, 4)
        self._steps[slot * _SIZE + _TICK] = tick
        self._flags[slot] = 2 * fresh + resting
        self.waiting += 1

    def release(self, keep: int) -> None:
        """Take all but the newest `keep`."""
        while self.waiting > keep:
            at = self._oldest * _SIZE
            flags = self._flags[self._oldest]
            _move(self._up, 0, self._steps, at + _UP, 6)
            _move(self._rotation, 0, self._steps, at + _ROTATION, 4)
            self._oldest = (self._oldest + 1) % len(self._flags)
            self.waiting -= 1
            self._take(self._up, self._rotation, self._steps[at + _TICK], flags > 1, flags & 1 > 0)
