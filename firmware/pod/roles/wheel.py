"""The wheel pod: an IMU on a rear wheel, mounted any way round.

samples -> Attitude or Tilt -> Axle -> Backlog -> wheel -> Travel -> Odometer -> the log
"""

from micropython import const

from pod.kernels import wheel
from pod.kernels.axle import Axle, follow
from pod.kernels.backlog import Backlog
from pod.kernels.travel import Travel
from pod.roles import BaseRole
from pod.roles.odometer import Odometer
from pod.sensors.imu import Imu
from pod.viper import ptr32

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
# Until the axle is known, steps wait for it: five seconds of them, or three at a commit.
_BACKLOG_STEPS = const(65)
_UNSAVED_STEPS = const(39)


class Role(BaseRole):
    def __init__(self, board: "BaseBoard", settings: "Settings", log: "Log") -> None:
        self._imu = Imu(board, settings, log, self._on_batch)
        self.sources = (self._imu,)
        self._diameter_mm = round(settings["wheel_diameter_m"] * 1000)
        self._sensor = self._choose_sensor(settings["wheel_filter"])
        self._axle = Axle()
        self._backlog = Backlog(_BACKLOG_STEPS, self._take_step)
        self._wheel = wheel.new()
        self._odometer = Odometer(log, self._axle, self._diameter_mm, settings["sport"])
        self._travel = Travel(self._odometer.add, self._imu.gyroscope, settings["sport"])

    def checkpoint(self) -> None:
        self._backlog.release(_UNSAVED_STEPS)
        self._travel.report()
        self._odometer.checkpoint()

    def finish(self) -> None:
        self._sensor.drain()
        self._backlog.release(0)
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
        sensor, axle, backlog = self._sensor, self._axle, self._backlog
        up = sensor.up
        if not count:
            axle.start(up)
        elif follow(axle.state, up):
            axle.solve(up)
        if not axle.locked:
            backlog.add(up, sensor.rotation, tick, not count, sensor.resting)
            return
        if backlog.waiting:
            self._odometer.note_new_axle()
            backlog.release(0)
        self._take_step(up, sensor.rotation, tick, not count, sensor.resting)

    def _take_step(self, up: ptr32, rotation: ptr32, tick: int, fresh: bool, resting: bool) -> None:
        travel = self._travel
        wheel.resolve(self._wheel, up, rotation, self._axle.state, fresh)
        if fresh:
            travel.start(tick, _BATCH * self._imu.period_us)
        else:
            travel.update(self._wheel, tick, resting)
        if not travel.moving:
            self._odometer.bouts.advance(travel.known_tick())
