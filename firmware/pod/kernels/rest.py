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
# A short rest will do for the first bias, if two blocks and the smoothed rate agree.
_FIRST_BLOCK_US = const(300_000)
_AGREEING = const(366)  # 0.4 degrees a second
_MEMORY_BLOCKS = const(32)

# A steady turn about the vertical looks just like bias, so only this much is taken for bias.
_FIRST_BIAS = const(1371)  # 1.5 degrees a second
_BIAS_CHANGE = const(549)  # 0.6
_MAX_BIAS = const(7314)  # 8
_SLOWEST_ROLL = const(69)  # 0.3, in Q4
_TRUSTED_BLOCKS = const(4)
_PATIENCE_BLOCKS = const(200)

# Each of these is laid out like a sample.
_ONCE = const(0)
_TWICE = const(6)
_ANCHOR = const(12)
_BLOCK = const(18)  # sums
_LAST_BLOCK = const(24)  # Q8 means of the gyroscope
_SIZE = const(27)


@micropython.viper
def _steady(state: ptr32, sums: ptr32, count: int, share: int) -> bool:
    """Low-pass the means twice. If they have strayed from the anchor, a block begins there."""
    channel = 0
    limit = _STEADY_GYRO
    steady = share < 256
    while channel < 6:
        if channel == 3:
            limit = _STEADY_ACCEL
        once = state[_ONCE + channel]
        once += (((sums[channel] << 6) // count - once) * share + 128) >> 8
        twice = state[_TWICE + channel]
        twice += ((once - twice) * share + 128) >> 8
        state[_ONCE + channel] = once
        state[_TWICE + channel] = twice
        if channel < 3:
            state[_BLOCK + channel] += sums[channel]
        twice -= state[_ANCHOR + channel]
        if twice > limit or twice < 0 - limit:
            steady = False
        channel += 1
    if not steady:
        while channel:
            channel -= 1
            state[_ANCHOR + channel] = state[_TWICE + channel]
            state[_BLOCK + channel] = 0
    return steady


class Rest:
    """Set `fresh` in place of an update where the sensor clearly moves, and after a gap."""

    def __init__(self) -> None:
        self.bias = zeros(3)
        self.fresh = True
        self._state = zeros(_SIZE)
        self._change = zeros(3)
        self._upward = zeros(3)
        self._samples = self._steady_blocks = self._learnt_blocks = 0
        self._resting = False

    def update(self, sums: ptr32, count: int, period_us: int) -> bool:
        """Take one batch's sums. True if the sensor rests."""
        share = 256 if self.fresh else (count * period_us << 8) // _SMOOTHING_US
        self._samples += count
        if not _steady(self._state, sums, count, share):
            self._samples = self._steady_blocks = 0
            self.fresh = self._resting = False
        elif self._samples * period_us >= (_BLOCK_US if self._learnt_blocks else _FIRST_BLOCK_US):
            self._end_block()
        return self._resting

    def _end_block(self) -> None:
        state = self._state
        self._steady_blocks += self._steady_blocks < _PATIENCE_BLOCKS
        self._resting = self._steady_blocks > 1 and self._is_bias()
        self._learnt_blocks += self._resting and self._learnt_blocks < _MEMORY_BLOCKS
        weight = self._learnt_blocks
        for axis in range(3):
            # The block before this one, since a movement's start takes a moment to show.
            last = state[_LAST_BLOCK + axis]
            if self._resting and abs(last) < 4 * _MAX_BIAS:
                self.bias[axis] += (last - self.bias[axis] + weight // 2) // weight
            state[_LAST_BLOCK + axis] = (state[_BLOCK + axis] << 8) // self._samples
            state[_BLOCK + axis] = 0
        self._samples = 0

    def _is_bias(self) -> bool:
        state, change, upward = self._state, self._change, self._upward
        for axis in range(3):
            rate, last = state[_TWICE + axis], state[_LAST_BLOCK + axis] >> 2
            mean = (state[_BLOCK + axis] << 6) // self._samples
            agreed = self._learnt_blocks or (abs(last - mean) < _AGREEING > abs(last - rate))
            if abs(rate) >= _MAX_BIAS or not agreed:
                return False
            change[axis] = rate - (self.bias[axis] >> 2)
            upward[axis] = state[_TWICE + 3 + axis]
        normalise(upward)

        # A level rate is a slow roll, and no bias, if up has moved as it then should.
        level = moved = 0
        for axis in range(3):
            due = upward[axis - 2] * change[axis - 1] - upward[axis - 1] * change[axis - 2] >> 16
            level += due * due
            moved += due * (state[_ONCE + 3 + axis] - state[_TWICE + 3 + axis] >> 2)
        if level > _SLOWEST_ROLL * _SLOWEST_ROLL and moved > (level >> 4) * 3:
            return False

        # No steady turn tilts, so a level bias vouches for 1.5 times as much, or 4 at first.
        turning = abs(dot(change, upward))
        first = self._learnt_blocks < _TRUSTED_BLOCKS
        vouched = turning * turning // (256 if first else 36) <= level
        if vouched or turning <= (_FIRST_BIAS if first else _BIAS_CHANGE):
            return True
        if self._steady_blocks < _PATIENCE_BLOCKS:
            return False
        self._learnt_blocks = 0  # no one turns steadily for minutes
        return True
