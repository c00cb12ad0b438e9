"""The frame pod. It does what it can with the sensors that its settings name.

magnetometer -> Passes or Peaks -> Odometer -> revolutions
IMU -> Mount -> Incline -> Climb, and with a gyroscope, Heading
"""

from micropython import const

from pod import ticks
from pod.kernels.mount import Mount
from pod.roles import BaseRole
from pod.sensors.imu import Imu
from podwire.roles.frame import INCLINE, MOUNT, REVOLUTION, TOTALS, mount_axes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.board import BaseBoard
    from pod.kernels.magnet_peaks import Peaks
    from pod.kernels.passes import Passes
    from pod.roles.heading import Heading
    from pod.sensors.magnetometer import Magnetometer
    from pod.sensors.proximity import Proximity
    from pod.sensors.strap import Strap
    from pod.store.log import Log
    from podwire.setting import Settings

_TOP_SPEED_MM_S = const(4470)  # 10 mph
_NEW_SINE = const(18)  # half a degree
_BATCH = const(8)


class _PacedImu(Imu):
    """Leaves the bus alone until a batch is due, however often the magnetometer is read."""

    due_tick = -1

    def poll(self) -> bool:
        if self.due_tick >= 0 and 0 < ticks.diff(self.due_tick, self._board.ticks_ms()) < 200:
            return False
        return Imu.poll(self)

    def drain(self) -> None:
        Imu.poll(self)
        Imu.drain(self)


class Role(BaseRole):
    """Only the parts in use are imported, since code takes heap."""

    def __init__(self, board: "BaseBoard", settings: "Settings", log: "Log") -> None:
        self._board, self._log = board, log
        self._circumference_mm = round(3141.593 * settings["wheel_diameter_m"])
        self._mount = Mount(mount_axes(settings), settings["gyroscope"])
        self._mounted: bool | None = None
        self._imu: _PacedImu | None = None
        self._magnetometer: Magnetometer | None = None
        self._heading: Heading | None = None
        self._proximity: Proximity | None = None
        self.strap: Strap | None = None
        self._sine = -4096
        self._totals = (0, 0, 0, 0, 0)

        if settings["magnetometer"]:
            self._fit_magnetometer(settings)
        if settings["accelerometer"]:
            self._imu = _PacedImu(
                board, settings, log, self._on_batch, 104 if settings["sport"] else 52
            )
        if self._imu and self._imu.gyroscope:
            from pod.roles import heading

            self._heading = heading.Heading(
                settings, log, self._imu, self._mount, self._magnetometer
            )
        if settings["proximity"]:
            from pod.sensors import proximity

            self._proximity = proximity.Proximity(board, log)
            self.poll_ms = min(self.poll_ms, proximity.PERIOD_MS)
        if settings["heart_strap"]:
            from pod.sensors import strap

            self.strap = strap.Strap(board, settings, log)
        fitted = (self._imu, self._magnetometer, self._proximity, self.strap)
        self.sources = tuple([source for source in fitted if source])

    def checkpoint(self) -> None:
        revolutions = climb_mm = descent_mm = tenths_s = hundredths_kcal = 0
        if self._heading:
            self._heading.checkpoint()
        if self._magnetometer:
            revolutions = self._odometer.revolutions
            climb_mm, descent_mm = self._climb.totals_mm
        if self._proximity:
            self._proximity.log_spell()
            tenths_s = self._proximity.tenths_s
        if self.strap:
            self.strap.log_row()
            hundredths_kcal = self.strap.energy.hundredths_kcal if self.strap.energy else 0
        totals = (revolutions, climb_mm, descent_mm, tenths_s, hundredths_kcal)
        if totals != self._totals:
            self._totals = totals
            self._log.add(TOTALS, self._board.ticks_ms(), *totals)

    def finish(self) -> None:
        if self._heading:
            self._heading.finish()
        if self._magnetometer:
            self._incline.finish()

    def live(self) -> "dict[str, Any]":
        shown: dict[str, Any] = {}
        if self._magnetometer:
            shown["speed_m_s"] = self._odometer.speed_mm_s(self._board.ticks_ms()) / 1000
            shown["distance_m"] = self._odometer.revolutions * self._circumference_mm / 1000
        if self._imu:
            shown["mounted"] = self._mount.mounted
            rolling = shown.get("speed_m_s") and self._sine > -4096
            sine = self._sine / 2049 if rolling else self._mount.incline / 32787
            shown["incline_deg"] = 57.3 * (sine + sine**3 / 6)
        if self._heading:
            shown["heading_deg"] = self._heading.degrees()
        if self._proximity:
            shown["hand_propelled"] = self._proximity.hand.propelling
        if strap := self.strap:
            shown["heart_bpm"] = strap.bpm or None
            shown["energy_kcal"] = strap.energy and strap.energy.hundredths_kcal / 100
        return shown

    def _fit_magnetometer(self, settings: "Settings") -> None:
        from pod.kernels.climb import Climb
        from pod.kernels.incline import Incline
        from pod.kernels.odometer import Odometer
        from pod.sensors.magnetometer import COUNTS_PER_UT, Magnetometer

        circumference_mm = self._circumference_mm
        self._climb = Climb(circumference_mm, bool(settings["frame_up"]))
        self._incline = Incline(self._on_slope, circumference_mm)
        odometer = self._odometer = Odometer(self._on_revolution, circumference_mm)
        threshold = round(settings["magnet_threshold_ut"] * COUNTS_PER_UT)
        deaf_ms = 1000 * circumference_mm // _TOP_SPEED_MM_S
        finder: Passes | Peaks
        if settings["magnet_method"] == "published":
            from pod.kernels import magnet_peaks

            window = 1000 // (1000 // settings["magnet_rate_hz"])
            finder = magnet_peaks.Peaks(odometer.add, self._mount, threshold, deaf_ms, window)
        else:
            from pod.kernels import passes

            finder = passes.Passes(odometer.add, self._mount, threshold, deaf_ms)
        self._magnetometer = Magnetometer(
            self._board, settings, self._log, finder.update, odometer.note_blind, self._on_pace
        )
        self.poll_ms = self._magnetometer.period_ms

    def _on_pace(self, poll_ms: int) -> None:
        self.poll_ms = poll_ms

    def _on_batch(self, count: int, tick: int) -> None:
        imu, mount = self._imu, self._mount
        assert imu
        step_ms = count * imu.period_us // 1000
        imu.due_tick = ticks.add(tick, _BATCH * imu.period_us // 1000)
        mount.update(imu.samples, count, step_ms)
        if mount.mounted != self._mounted:
            self._mounted = mount.mounted
            self._log.add(MOUNT, tick, mount.mounted)
        if self._magnetometer:
            self._magnetometer.note_spin(tick, mount.spin, step_ms)
            self._incline.add_batch(tick, mount.push)
        if self._heading:
            self._heading.attitude.update(imu, count, tick)

    def _on_revolution(self, tick: int, speed_mm_s: int) -> None:
        self._log.add(REVOLUTION, tick, speed_mm_s)
        self._incline.add_pass(tick)

    def _on_slope(self, tick: int, measured: int) -> None:
        sine = self._climb.update(measured)
        if abs(sine - self._sine) >= _NEW_SINE:
            self._sine = sine
            self._log.add(INCLINE, tick, sine >> 1)
