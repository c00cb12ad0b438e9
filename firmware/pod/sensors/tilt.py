"""Steps as `Attitude` gives them, for a wheel that has no gyroscope. `rotation` stays zero."""

from pod import ticks
from pod.kernels.spin import Spin
from pod.viper import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pod.sensors.imu import Imu


class Tilt:
    def __init__(self, on_step: "Callable[[int, int], None]") -> None:
        self._spin = Spin()
        self.up = zeros(6)
        self.rotation = zeros(4)
        self._on_step = on_step
        self._breaks = -1

    def update(self, imu: "Imu", count: int, tick: int) -> None:
        if imu.breaks != self._breaks:
            self._breaks = imu.breaks
            self._spin.start(imu.samples, count)
            self._step(0, ticks.add(tick, (1 - count) * imu.period_us // 1000))
        if self._spin.update(imu.samples, count, imu.period_us):
            self._step(count, tick)

    def drain(self) -> None:
        """Nothing is held back."""

    def _step(self, count: int, tick: int) -> None:
        for axis in range(3):
            self.up[axis] = self._spin.up[axis]
            self.up[3 + axis] = 2 * self.up[axis]
        self._on_step(count, tick)
