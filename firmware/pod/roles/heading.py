"""A frame pod's heading, in as few rows as keep it within 0.25 degrees of a line between them.

Turns are Q24. What has not been logged yet stays below 2 ** 27.
"""

from micropython import const

from pod.kernels.fixed import dot
from pod.sensors.attitude import Attitude
from pod.viper import zeros
from podwire.roles.frame import COMPASS, HEADING, SPORT_HEADING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.kernels.compass import Compass
    from pod.kernels.mount import Mount
    from pod.sensors.imu import Imu
    from pod.sensors.magnetometer import Magnetometer
    from pod.store.log import Log
    from podwire.setting import Settings

_MADGWICK_GAIN_MILLI = const(200)
_TOLERANCE = const((1 << 24) // 1440)
_LONGEST_TURN = const(1 << 26)
_ONSET_STEPS = const(8)


class Heading:
    def __init__(
        self,
        settings: "Settings",
        log: "Log",
        imu: "Imu",
        mount: "Mount",
        magnetometer: "Magnetometer | None",
    ) -> None:
        gain_milli = _MADGWICK_GAIN_MILLI if settings["frame_filter"] == "madgwick" else 0
        self.attitude = Attitude(self._on_step, gain_milli, 0, imu.period_us)
        self.compass: Compass | None = None
        if magnetometer and settings["nine_axis"]:
            from pod.kernels import compass

            self.compass = compass.Compass()
        self._log, self._imu, self._mount, self._magnetometer = log, imu, mount, magnetometer
        self._sport = settings["sport"]
        self._shift = 11 if self._sport else 13  # from Q24 to a row's counts
        self._accel = zeros(3)
        self._trusted: bool | None = None
        self._rested = False
        self._older = self._newer = self._rest_steps = 0
        self._logged = self._turn = self._samples = self._tick = 0
        self._lowest = self._highest = 0  # the slopes of the lines that fit so far

    def degrees(self) -> float:
        return (self._logged + self._turn / (1 << self._shift)) * 360 / (1 << 24 - self._shift)

    def checkpoint(self) -> None:
        if abs(self._turn) > _TOLERANCE:
            self._log_row()

    def finish(self) -> None:
        self.attitude.drain()
        self._log_row()

    def _on_step(self, count: int, tick: int) -> None:
        attitude = self.attitude
        if not count:
            self._log_row()
            self._tick, self._samples, self._rested = tick, 1, False
            for axis in range(3):
                self._accel[axis] = attitude.up[axis] + 32 >> 6
            self._log_row()
            return
        turned = self._unless_resting(attitude.rotation[3], attitude.resting)
        if self.compass:
            turned = self._steer(self.compass, turned, tick, count * self._imu.period_us // 1000)

        # The step before this one gets a row if no line from the last row passes near them all.
        slope = (self._turn + turned) // (self._samples + count)
        lively = self._sport and not (attitude.resting and self._rested)
        if lively or not self._lowest <= slope <= self._highest or abs(self._turn) > _LONGEST_TURN:
            self._log_row()
        self._turn += turned
        samples = self._samples + count
        lowest, highest = (self._turn - _TOLERANCE) // samples, (self._turn + _TOLERANCE) // samples
        self._lowest = max(lowest, self._lowest) if self._samples else lowest
        self._highest = min(highest, self._highest) if self._samples else highest
        self._tick, self._samples, self._rested = tick, samples, attitude.resting
        if self._sport:
            for axis in range(3):
                self._accel[axis] = (attitude.sums[3 + axis] // count + 4) >> 3

    def _unless_resting(self, turned: int, resting: bool) -> int:
        """A turn takes a moment to show, so the last steps of a rest are given back at its end."""
        self._newer += turned
        if not resting:
            turned, self._older, self._newer = self._older + self._newer, 0, 0
            return turned
        self._rest_steps = (self._rest_steps + 1) % _ONSET_STEPS
        if not self._rest_steps:
            self._older, self._newer = self._newer, 0
        return 0

    def _steer(self, compass: "Compass", turned: int, tick: int, step_ms: int) -> int:
        field = self._magnetometer.field_near(tick) if self._magnetometer else None
        turned = compass.update(self.attitude.up, turned, field, step_ms)
        if compass.trusted != self._trusted:
            self._trusted = compass.trusted
            self._log.add(COMPASS, tick, compass.trusted)
        return turned

    def _log_row(self) -> None:
        if not self._samples:
            return
        counts = (self._turn >> self._shift - 1) + 1 >> 1
        self._turn -= counts << self._shift
        self._logged = (self._logged + counts + (1 << 27)) % (1 << 28) - (1 << 27)
        self._samples = 0
        if self._sport:
            accel, mount = self._accel, self._mount
            forward, left = dot(accel, mount.forward), dot(accel, mount.left)
            up = dot(accel, mount.up)
            self._log.add(SPORT_HEADING, self._tick, self._logged, forward, left, up)
        else:
            self._log.add(HEADING, self._tick, self._logged)
