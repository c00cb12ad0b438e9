"""From an IMU's batches to steps: which way is up, and how the sensor has turned."""

from array import array

import micropython
from micropython import const

from pod import ticks
from pod.kernels.fixed import normalise, scale
from pod.kernels.madgwick import Madgwick
from pod.kernels.rest import Rest
from pod.kernels.smooth import Smooth
from pod.viper import ptr16, ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pod.sensors.imu import Imu

_BATCH_VALUES = const(48)
_HELD_BATCHES = const(40)
_ALIGN_US = const(3_000_000)
_CALM_US = const(300_000)
_CALM = const(143)  # 10 degrees a second


@micropython.viper
def _stow(held: ptr16, batch: int, samples: ptr32, count: int) -> bool:
    """True if the gyroscope is calm."""
    at = 0
    calm = True
    while at < 6 * count:
        value = samples[at]
        held[batch * _BATCH_VALUES + at] = value + 0x8000
        if at % 6 < 3 and (value > _CALM or value < 0 - _CALM):
            calm = False
        at += 1
    return calm


@micropython.viper
def _fetch(held: ptr16, batch: int, samples: ptr32):
    at = 0
    while at < _BATCH_VALUES:
        samples[at] = held[batch * _BATCH_VALUES + at] - 0x8000
        at += 1


@micropython.viper
def _to_turns(turns: ptr32, sums: ptr32, bias: ptr32, count: int, yaw: int, period_us: int):
    factor = (period_us * 13683 + 4096) >> 13  # from Q8 counts to Q26 turns, in Q15
    axis = 0
    while axis < 3:
        turns[axis] = (int(scale((sums[axis] << 8) - bias[axis] * count, factor)) + 2) >> 2
        axis += 1
    turns[3] = (int(scale(yaw, factor)) + 2) >> 2


class Attitude:
    """Calls `on_step(count, tick)` for each batch, and with a count of 0 where steps start afresh.

    In that call, `up` is a Q14 unit vector in the sensor's axes. `rotation` holds the batch's Q24
    turns without bias: about x, y and z, and then about the vertical, left positive. `sums` are the
    raw counts of the batch, laid out like a sample, and `resting` tells whether all is still.

    In motion, only the mean acceleration over a few seconds points up. So after a start, a gap or
    a saturated gyroscope, up to three seconds of samples are held back and then worked through.
    """

    def __init__(
        self, on_step: "Callable[[int, int], None]", gain_milli: int = 0, wheel_radius_mm: int = 0
    ) -> None:
        """Madgwick's filter at a gain in thousandths; at no gain, the `smooth` correction."""
        self._filter = Madgwick()
        self.up = self._filter.up
        self.sums = self._filter.sums
        self.rotation = zeros(4)
        self.resting = False

        self._on_step = on_step
        self._gain_milli = gain_milli
        self._smooth = Smooth(wheel_radius_mm)
        self._rest = Rest()
        self._scale_error = 0
        self._period_us = 0
        self._breaks = -1
        self._fresh = True
        self._aligned = False

        self._held = array("H", bytearray(2 * _HELD_BATCHES * _BATCH_VALUES))
        self._held_counts = bytearray(_HELD_BATCHES)
        self._held_ticks = zeros(_HELD_BATCHES)
        self._held_batches = 0
        self._held_us = 0
        self._calm = True
        self._samples = zeros(_BATCH_VALUES)
        self._gravity = zeros(3)

    def update(self, imu: "Imu", count: int, tick: int) -> None:
        if imu.breaks != self._breaks:
            self.drain()
            self._breaks = imu.breaks
            self._period_us = imu.period_us
            self._fresh = True
            self._aligned = False
        if self._aligned:
            self._step(imu.samples, count, tick)
        else:
            self._hold(imu.samples, count, tick)
        if imu.saturated:
            self.drain()
            self._aligned = False

    def drain(self) -> None:
        """Work through whatever is held back."""
        if not self._held_batches:
            return
        self._align()
        if self._fresh:
            self._fresh = self.resting = False
            self.rotation[0] = self.rotation[1] = self.rotation[2] = self.rotation[3] = 0
            before_ms = (self._held_counts[0] - 1) * self._period_us // 1000
            self._on_step(0, ticks.add(self._held_ticks[0], -before_ms))
        for batch in range(self._held_batches):
            _fetch(self._held, batch, self._samples)
            self._step(self._samples, self._held_counts[batch], self._held_ticks[batch])
        self._held_batches = self._held_us = 0
        self._aligned = self._calm = True

    def _hold(self, samples: ptr32, count: int, tick: int) -> None:
        batch = self._held_batches
        if not _stow(self._held, batch, samples, count):
            self._calm = False
        self._held_counts[batch] = count
        self._held_ticks[batch] = tick
        self._held_batches += 1
        self._held_us += count * self._period_us
        if self._held_us >= (_CALM_US if self._calm else _ALIGN_US) or batch + 1 == _HELD_BATCHES:
            self.drain()

    def _align(self) -> None:
        """Average the held acceleration in the first sample's axes, under a triangular window."""
        gravity = self._gravity
        gravity[0] = gravity[1] = 0
        gravity[2] = 16384
        self._start(0)
        gravity[2] = 0
        for batch in range(self._held_batches):
            _fetch(self._held, batch, self._samples)
            self._filter.update(self._samples, self._held_counts[batch])
            weight = min(batch + 1, self._held_batches - batch)
            for axis in range(3):
                gravity[axis] += (self._filter.world_sums[3 + axis] >> 8) * weight
        if not normalise(gravity):
            gravity[2] = 16384  # free fall starts level
        self._start(self._gain_milli)
        self._smooth.start(self._period_us)
        self._rest.start(self._period_us)

    def _start(self, gain_milli: int) -> None:
        self._filter.start(self._gravity, self._period_us, gain_milli)
        self._filter.calibrate(self._rest.bias, self._scale_error)

    def _step(self, samples: ptr32, count: int, tick: int) -> None:
        madgwick = self._filter
        bias = self._rest.bias
        madgwick.update(samples, count)
        _to_turns(self.rotation, self.sums, bias, count, madgwick.world_sums[2], self._period_us)
        self.resting = self._rest.update(self.sums, count)
        if not self._gain_milli:
            world_sums = madgwick.world_sums
            self._scale_error = self._smooth.correct(madgwick.quaternion, world_sums, count)
        madgwick.calibrate(bias, self._scale_error)
        self._on_step(count, tick)
