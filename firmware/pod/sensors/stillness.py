"""Whether single samples, taken a few times a second, show any movement. All are raw counts."""

from micropython import const

from pod import ticks
from pod.viper import ptr32, zeros

_STEADY_GYRO = const(14)  # 1 degree a second
_STEADY_ACCEL = const(41)  # 0.02 g, or 1.2 degrees of tilt
_MAX_BIAS = const(114)  # 8 degrees a second
_PATIENCE_MS = const(150_000)  # a slow turn looks like bias, but no one keeps it up for so long


class Stillness:
    def __init__(self) -> None:
        self.sample = zeros(6)
        self._anchor = zeros(6)
        self._anchor_tick = 0
        self._bias = zeros(3)
        self._nothing = zeros(3)

    def stirred(self, tick: int) -> bool:
        """Judge `sample` against the last one that moved, so that a creep adds up."""
        sample, anchor = self.sample, self._anchor
        if _strays(sample, anchor, 0, _STEADY_GYRO) or _strays(sample, anchor, 3, _STEADY_ACCEL):
            for channel in range(6):
                anchor[channel] = sample[channel]
            self._anchor_tick = tick
            return True
        if not _strays(sample, self._bias, 0, _STEADY_GYRO):
            return False
        steady_ms = ticks.diff(tick, self._anchor_tick)
        if steady_ms > _PATIENCE_MS and not _strays(sample, self._nothing, 0, _MAX_BIAS):
            for axis in range(3):
                self._bias[axis] = sample[axis]
        return True


def _strays(sample: ptr32, anchor: ptr32, first: int, limit: int) -> bool:
    for axis in range(first, first + 3):  # noqa: SIM110 (a generator would allocate)
        if abs(sample[axis] - anchor[axis]) > limit:
            return True
    return False
