"""The frame pod. It does what it can with the sensors that its settings name.

magnetometer -> Magnet -> revolutions
IMU -> Mount -> Magnet -> slopes, and with a gyroscope, Heading
"""

from micropython import const

from pod import heap, ticks
from pod.kernels.mount import Mount
from pod.roles import BaseRole
from pod.sensors.imu import Imu
from podwire.roles.frame import MOUNT, TOTALS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.board import BaseBoard
    from pod.roles.heading import Heading
    from pod.roles.magnet import Magnet
    from pod.sensors.proximity import Proximity
    from pod.sensors.strap import Strap
    from pod.store.log import Log
    from podwire.setting import Settings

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
        from podwire.mounting import mount_axes

        heap.unload("podwire.mounting")
        self._board, self._log = board, log
        self._mount = Mount(mount_axes(settings), settings["gyroscope"])
        self._mounted: bool | None = None
        self._imu: _PacedImu | None = None
        self._magnet: Magnet | None = None
        self._heading: Heading | None = None
        self._proximity: Proximity | None = None
        self.strap: Strap | None = None
        self._totals = (0, 0, 0, 0, 0)

        magnetometer = None
        if settings["magnetometer"]:
            from pod.roles import magnet

            self._magnet = magnet.Magnet(board, settings, log, self._mount, self._on_pace)
            magnetometer = self._magnet.sensor
            self.poll_ms = magnetometer.period_ms
        if settings["accelerometer"]:
            self._imu = _PacedImu(
                board, settings, log, self._on_batch, 104 if settings["sport"] else 52
            )
        if self._imu and self._imu.gyroscope:
            from pod.roles import heading

            self._heading = heading.Heading(settings, log, self._imu, self._mount, magnetometer)
        if settings["proximity"]:
            from pod.sensors import proximity

            self._proximity = proximity.Proximity(board, log)
            self.poll_ms = min(self.poll_ms, proximity.PERIOD_MS)
        if settings["heart_strap"]:
            from pod.sensors import strap

            self.strap = strap.Strap(board, settings, log)
        fitted = (self._imu, magnetometer, self._proximity, self.strap)
        self.sources = tuple([source for source in fitted if source])

    def checkpoint(self) -> None:
        revolutions = climb_mm = descent_mm = tenths_s = hundredths_kcal = 0
        if self._heading:
            self._heading.checkpoint()
        if self._magnet:
            revolutions = self._magnet.odometer.revolutions
            climb_mm, descent_mm = self._magnet.climb.totals_mm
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
        if self._magnet:
            self._magnet.incline.finish()

    def live(self) -> "dict[str, Any]":
        shown: dict[str, Any] = {}
        sine = self._mount.incline / 32787
        if magnet := self._magnet:
            shown["speed_m_s"] = magnet.odometer.speed_mm_s(self._board.ticks_ms()) / 1000
            shown["distance_m"] = magnet.odometer.revolutions * magnet.circumference_mm / 1000
            if shown["speed_m_s"] and magnet.sine is not None:
                sine = magnet.sine / 2049
        if self._imu:
            shown["mounted"] = self._mount.mounted
            shown["incline_deg"] = 57.3 * (sine + sine**3 / 6)
        if self._heading:
            shown["heading_deg"] = self._heading.degrees()
        if self._proximity:
            shown["hand_propelled"] = self._proximity.hand.propelling
        if strap := self.strap:
            shown["heart_bpm"] = strap.bpm or None
            shown["energy_kcal"] = strap.energy and strap.energy.hundredths_kcal / 100
        return shown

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
        if magnet := self._magnet:
            magnet.sensor.note_spin(tick, mount.spin, step_ms)
            magnet.incline.add_batch(tick, mount.push)
        if self._heading:
            self._heading.attitude.update(imu, count, tick)
