"""From an IMU's batches to steps: which way is up, and how the sensor has turned."""

from array import array

import micropython
from micropython import const

from pod import ticks
from pod.kernels import madgwick, smooth
from pod.kernels.fixed import normalise
from pod.kernels.rest import Rest
from pod.viper import ptr16, ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pod.sensors.imu import Imu

_BATCH_VALUES = const(48)
_ALIGN_US = const(3_000_000)
_CALM_US = const(300_000)
_CALM = const(143)  # 10 degrees a second

# Kept for good: a later run would not find so large a block in the heap. A pod has one `Attitude`.
_held = array("H")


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


class Attitude:
    """Calls `on_step(count, tick)` for each batch, and with a count of 0 where steps start afresh.

    In that call, `up`, `rotation` and `sums` are as `madgwick.update` leaves them, in the sensor's
    axes, and `resting` tells whether all is still.

    In motion, only the mean acceleration over a few seconds points up. So after a start, a gap or
    a saturated gyroscope, up to three seconds of samples are held back and then worked through.
    """

    def __init__(
        self,
        on_step: "Callable[[int, int], None]",
        gain_milli: int = 0,
        wheel_radius_mm: int = 0,
        period_us: int = 9600,
    ) -> None:
        """Madgwick's filter at a gain in thousandths; at no gain, the `smooth` correction.

        `period_us` is the samples' nominal period, which settles how many must be held.
        """
        self.up = zeros(6)
        self.sums = zeros(12)
        self.rotation = zeros(4)
        self.resting = False

        self._on_step = on_step
        self._gain_milli = gain_milli
        self._radius_mm = wheel_radius_mm
        self._filter = madgwick.new()
        self._smooth = smooth.new()
        self._rest = Rest()
        self._scale_error = self._period_us = 0
        self._breaks = -1
        self._fresh = self._calm = True
        self._aligned = False

        batches = _ALIGN_US // (8 * period_us) + 1
        _held.extend(array("H", bytearray(2 * max(0, batches * _BATCH_VALUES - len(_held)))))
        self._held_counts = bytearray(batches)
        self._held_ticks = zeros(batches)
        self._held_batches = 0
        self._samples = zeros(_BATCH_VALUES)
        self._gravity = zeros(6)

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
            _fetch(_held, batch, self._samples)
            self._step(self._samples, self._held_counts[batch], self._held_ticks[batch])
        self._held_batches = 0
        self._aligned = self._calm = True

    def _hold(self, samples: ptr32, count: int, tick: int) -> None:
        batch = self._held_batches
        if not _stow(_held, batch, samples, count):
            self._calm = False
        self._held_counts[batch] = count
        self._held_ticks[batch] = tick
        self._held_batches += 1
        held_us = self._held_batches * 8 * self._period_us
        full = self._held_batches == len(self._held_counts)
        if full or held_us >= (_CALM_US if self._calm else _ALIGN_US):
            self.drain()

    def _align(self) -> None:
        """Average the held acceleration in the first sample's axes, under a triangular window.

        On a wheel, the hub's own share of that mean follows from how its rolling has changed.
        """
        q, gravity, samples = self._filter, self._gravity, self._samples
        gravity[0] = gravity[1] = 0
        gravity[2] = 16384
        madgwick.start(q, gravity, self._period_us, 0)
        gravity[2] = 1  # so that free fall starts level
        up, bias, sums = self.up, self._rest.bias, self.sums
        batches = self._held_batches
        gravity[3] = gravity[4] = gravity[5] = 0  # the first half's rolling, less the second's
        for batch in range(batches):
            _fetch(_held, batch, samples)
            count = self._held_counts[batch]
            madgwick.update(q, samples, count, bias, self._scale_error, up, self.rotation, sums)
            weight = min(batch + 1, batches - batch)
            half = max(-1, min(1, batches - 2 * batch - 1))
            for axis in range(3):
                gravity[axis] += (sums[9 + axis] >> 8) * weight
                gravity[3 + axis] += (sums[6 + axis] >> 17) * half
                up[axis] = gravity[axis]
        normalise(up)
        lever = self._radius_mm * 2042 // self._period_us  # 70 mdps / g, over eight samples
        for axis in range(3):
            after, before = (axis + 1) % 3, (axis + 2) % 3
            slowing = gravity[3 + after] * up[before] - gravity[3 + before] * up[after]
            gravity[axis] += (slowing >> 11) * lever
        normalise(gravity)
        for axis in range(3):
            up[axis] = gravity[axis]
        madgwick.start(q, gravity, self._period_us, self._gain_milli)
        smooth.start(self._smooth, self._period_us, self._radius_mm)
        self._rest.fresh = True

    def _step(self, samples: ptr32, count: int, tick: int) -> None:
        q, rest, sums = self._filter, self._rest, self.sums
        if madgwick.update(
            q, samples, count, rest.bias, self._scale_error, self.up, self.rotation, sums
        ):
            self.resting = rest.update(sums, count, self._period_us)
        else:
            self.resting, rest.fresh = False, True
        if not self._gain_milli:
            self._scale_error = smooth.correct(self._smooth, sums, count, q)
        self._on_step(count, tick)
