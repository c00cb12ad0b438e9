"""The wheel pod: an IMU on a rear wheel, mounted any way round.

samples -> Attitude or Tilt -> Axle -> wheel -> Travel -> Odometer -> the log
"""

from micropython import const

from pod.kernels import wheel
from pod.kernels.axle import Axle, follow
from pod.kernels.travel import Travel
from pod.roles import BaseRole
from pod.roles.odometer import Odometer
from pod.sensors.imu import Imu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.board import BaseBoard
    from pod.sensors.attitude import Attitude
    from pod.sensors.tilt import Tilt
    from pod.store.log import Log
    from podwire.setting import Settings

_MADGWICK_GAIN_MILLI = const(30)
_BATCH = const(8)


class Role(BaseRole):
    poll_ms = 500

    def __init__(self, board: "BaseBoard", settings: "Settings", log: "Log") -> None:
        self._imu = Imu(board, settings, log, self._on_batch)
        self.sources = (self._imu,)
        self._diameter_mm = round(settings["wheel_diameter_m"] * 1000)
        self._sensor = self._choose_sensor(settings["wheel_filter"])
        self._axle = Axle()
        self._wheel = wheel.new()
        self._odometer = Odometer(log, self._axle, self._diameter_mm, settings["sport"])
        self._travel = Travel(self._odometer.add, self._imu.gyroscope, settings["sport"])

    def checkpoint(self) -> None:
        self._travel.report()
        self._odometer.checkpoint()

    def finish(self) -> None:
        self._sensor.drain()
        self._travel.stop()
        self._odometer.finish()

    def live(self) -> "dict[str, Any]":
        circumference_m = 3.14159265 * self._diameter_mm / 1000
        shown = self._odometer.live(circumference_m)
        shown["speed_m_s"] = abs(self._travel.speed()) / 512 * circumference_m
        return shown

    def _choose_sensor(self, method: str) -> "Attitude | Tilt":
        # Only one is imported, since native code takes heap.
        if not self._imu.gyroscope:
            from pod.sensors.tilt import Tilt

            return Tilt(self._on_step)
        from pod.sensors.attitude import Attitude

        gain_milli = _MADGWICK_GAIN_MILLI if method == "madgwick" else 0
        return Attitude(self._on_step, gain_milli, self._diameter_mm // 2)

    def _on_batch(self, count: int, tick: int) -> None:
        self._sensor.update(self._imu, count, tick)

    def _on_step(self, count: int, tick: int) -> None:
        sensor, axle, travel = self._sensor, self._axle, self._travel
        if not count:
            axle.start(sensor.up)
        elif follow(axle.state, sensor.up) and axle.solve(sensor.up):
            self._odometer.note_new_axle()
        wheel.resolve(self._wheel, sensor.up, sensor.rotation, axle.state, not count)
        if count:
            travel.update(self._wheel, tick)
        else:
            travel.start(tick, _BATCH * self._imu.period_us)
        if not travel.moving:
            self._odometer.bouts.advance(travel.known_tick())
