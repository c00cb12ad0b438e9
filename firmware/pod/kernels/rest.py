"""Rest, and the gyroscope's bias, which is learnt only then. See podref.rest.

means    Q6 counts, below 2 ** 21; a difference times a Q8 share stays below 2 ** 30
bias     Q8 counts, below 2 ** 15 since only rates below 8 degrees a second are taken
"""

import micropython
from micropython import const

from pod.kernels.fixed import dot, normalise
from pod.viper import ptr32, zeros

_SMOOTHING_US = const(300_000)
_STEADY_GYRO = const(914)  # 1 degree a second
_STEADY_ACCEL = const(2049)  # 1 / 64 g
_BLOCK_US = const(600_000)
_MEMORY_BLOCKS = const(32)

# A steady turn about the vertical looks just like bias, so only this much is taken for bias.
_FIRST_BIAS = const(1371)  # 1.5 degrees a second
_BIAS_CHANGE = const(549)  # 0.6
_MAX_BIAS = const(7314)  # 8
_TRUSTED_BLOCKS = const(4)
_PATIENCE_BLOCKS = const(200)

# Each of these is laid out like a sample.
_ONCE = const(0)
_TWICE = const(6)
_ANCHOR = const(12)


@micropython.viper
def _steady(smoothed: ptr32, sums: ptr32, count: int, share: int) -> bool:
    """Low-pass the means twice. If they have strayed from the anchor, it follows."""
    channel = 0
    limit = _STEADY_GYRO
    steady = True
    while channel < 6:
        if channel == 3:
            limit = _STEADY_ACCEL
        once = smoothed[_ONCE + channel]
        once += (((sums[channel] << 6) // count - once) * share + 128) >> 8
        twice = smoothed[_TWICE + channel]
        twice += ((once - twice) * share + 128) >> 8
        smoothed[_ONCE + channel] = once
        smoothed[_TWICE + channel] = twice
        twice -= smoothed[_ANCHOR + channel]
        if twice > limit or twice < 0 - limit:
            steady = False
        channel += 1
    if not steady:
        while channel:
            channel -= 1
            smoothed[_ANCHOR + channel] = smoothed[_TWICE + channel]
    return steady


@micropython.viper
def _compare(smoothed: ptr32, bias: ptr32, change: ptr32, upward: ptr32) -> int:
    """Find the rate beyond the bias, and return its square; or -1 if no bias is that large."""
    axis = 0
    square = 0
    while axis < 3:
        rate = smoothed[_TWICE + axis]
        if rate >= _MAX_BIAS or rate <= 0 - _MAX_BIAS:
            return -1
        rate -= bias[axis] >> 2
        change[axis] = rate
        square += rate * rate
        upward[axis] = smoothed[_TWICE + 3 + axis]
        axis += 1
    return square


@micropython.viper
def _add(block: ptr32, sums: ptr32, count: int):
    block[0] += sums[0]
    block[1] += sums[1]
    block[2] += sums[2]
    block[3] += count


class Rest:
    def __init__(self) -> None:
        self.bias = zeros(3)
        self._smoothed = zeros(18)
        self._change = zeros(3)
        self._upward = zeros(3)
        self._block = zeros(4)  # gyroscope sums, and how many samples they hold
        self._last_block = zeros(3)
        self._steady_blocks = 0
        self._learnt_blocks = 0
        self._period_us = 0
        self._fresh = True
        self._resting = False

    def start(self, period_us: int) -> None:
        """Begin after a gap. The bias is kept."""
        self._period_us = period_us
        self._fresh = True

    def update(self, sums: ptr32, count: int) -> bool:
        """Take one batch's sums. True if the sensor rests."""
        share = 256 if self._fresh else (count * self._period_us << 8) // _SMOOTHING_US
        block = self._block
        if not _steady(self._smoothed, sums, count, share) or self._fresh:
            block[0] = block[1] = block[2] = block[3] = self._steady_blocks = 0
            self._fresh = self._resting = False
            return False
        _add(block, sums, count)
        if block[3] * self._period_us >= _BLOCK_US:
            self._end_block()
        return self._resting

    def _end_block(self) -> None:
        self._steady_blocks = min(self._steady_blocks + 1, _PATIENCE_BLOCKS)
        self._resting = self._steady_blocks > 1 and self._is_bias()
        block = self._block
        if self._resting:
            self._learnt_blocks = min(self._learnt_blocks + 1, _MEMORY_BLOCKS)
        weight = self._learnt_blocks
        for axis in range(3):
            # The block before this one, since a movement's start takes a moment to show.
            if self._resting:
                error = self._last_block[axis] - self.bias[axis]
                bias = self.bias[axis] + (error + weight // 2) // weight
                self.bias[axis] = max(-4 * _MAX_BIAS, min(4 * _MAX_BIAS, bias))
            self._last_block[axis] = (block[axis] << 8) // block[3]
            block[axis] = 0
        block[3] = 0

    def _is_bias(self) -> bool:
        square = _compare(self._smoothed, self.bias, self._change, self._upward)
        if square < 0:
            return False
        normalise(self._upward)
        turning = abs(dot(self._change, self._upward))
        if turning <= (_FIRST_BIAS if self._learnt_blocks < _TRUSTED_BLOCKS else _BIAS_CHANGE):
            return True
        # No steady turn tilts, so a level bias vouches for a vertical one of 1.5 times its size.
        if turning * turning <= square // 13 * 9:
            return True
        if self._steady_blocks < _PATIENCE_BLOCKS:
            return False
        self._learnt_blocks = 0  # no one turns steadily for two minutes
        return True
