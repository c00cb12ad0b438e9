"""The seat pod: six forces in; sittings, weight shifts, movements and reminders out."""

from array import array

from micropython import const

from pod import ticks
from pod.kernels import health, leans, movements, pressure
from pod.kernels.occupancy import ENTER_SAMPLES, LEAVE_SAMPLES, Occupancy
from pod.kernels.reminder import Reminder, is_quiet
from pod.roles import BaseRole
from pod.sensors.forces import PERIOD_MS, Forces
from podwire.roles import seat
from podwire.seat_mat import LARGEST_COUNTS, Layout, ceilings
from podwire.seat_model import SHIPPED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.board import BaseBoard
    from pod.store.log import Log
    from podwire.schema import Record
    from podwire.setting import Settings

_POSTURE_SAMPLES = const(240)
_DAY_SAMPLES = const(345_600)
_IN = const(0)
_OUT = const(1)
_FOUND = const(2)
# The buzzer's tunes, a bit for each sample from the lowest.
_REMINDER_TUNE = const(0b11011011)
_CUE_TUNE = const(0b1)


class Role(BaseRole):
    poll_ms = 125  # so that a flash erase does not push a sample into the next one's time

    def __init__(self, board: "BaseBoard", settings: "Settings", log: "Log") -> None:
        self._log, self._settings = log, settings
        self._forces = Forces(board, settings, log, self._sample, self.finish)
        self.sources = (self._forces,)

        positions_cm, reach_cm = settings["seat_positions_cm"], settings["seat_reach_cm"]
        layout = Layout(positions_cm)
        load = (settings["seat_load_n"] or seat.USUAL_LOAD_N) * seat.COUNTS_PER_N
        name = "air" if settings["cushion"] == "air" else settings["cushion_base"]
        cushion = leans.AUTO if name == "auto" else seat.CUSHIONS.index(name)
        self._load = round(min(load, seat.SENSORS * LARGEST_COUNTS))
        self._model = array("i", [int(number) for number in settings["seat_model"] or SHIPPED])
        self._mat = pressure.new_mat(positions_cm, reach_cm or layout.usual_reach_cm, layout)
        self._reading = pressure.new_reading()
        self._occupancy = Occupancy(self._load)
        self._leans = leans.Leans(
            self._forces.values, self._reading, self._mat, self._model, bool(reach_cm), cushion
        )
        self._movements = movements.new_state()
        self._health = health.new_state(ceilings(settings))
        self._reminder = Reminder(settings["reminder_min"])
        self._buzzer = board.pin("buzzer")

        self._tick = 0
        self._seen = 0  # samples since the last gap, as far as that matters
        self._sat = 0  # samples in the open piece of a sitting
        self._watching = False  # for movements
        self._tune = 0
        self._quiet: bool | None = None
        self._occupied_samples = self._shift_count = self._movement_count = 0
        self._logged_totals = (0, 0, 0)

    def checkpoint(self) -> None:
        unsure = self._occupancy.contrary if self._occupancy.occupied else 0
        occupied = self._occupied_samples + self._sat - unsure
        totals = (occupied, self._shift_count, self._movement_count)
        if totals != self._logged_totals:
            self._logged_totals = totals
            self._add(seat.TOTALS, unsure - 1, *totals)
        second = self._log.second_of_day()
        if second is not None:
            minute = (second // 60 + round(60 * self._settings["utc_offset_h"])) % 1440
            start, end = self._settings["quiet_hours"]
            self._quiet = is_quiet(minute, round(60 * start), round(60 * end))

    def finish(self) -> None:
        if self._leans.close():
            self._log_shift()
        occupancy = self._occupancy
        if occupancy.occupied:
            length = movements.open_length(self._movements)
            if self._watching and length and not occupancy.contrary:
                self._log_movement(self._movements[movements.AGE] - 1, length)
            self._end_sitting(occupancy.contrary)
        occupancy.reset()
        self._seen = self._tune = 0
        if self._buzzer:
            self._buzzer.value(0)

    def live(self) -> "dict[str, Any]":
        reading, watch, occupied = self._reading, self._leans, self._occupancy.occupied
        present = self._occupancy.present
        return {
            "occupied": occupied,
            "forces_n": [value / seat.COUNTS_PER_N for value in self._forces.values],
            "right_cm": reading[pressure.RIGHT_CM] / 256 if present else None,
            "forward_cm": reading[pressure.FORWARD_CM] / 256 if present else None,
            "load": watch.load / 4096 if watch.settled else None,
            "lean_s": (watch.lean.age + 1) / seat.RATE_HZ if watch.leaning else 0,
            "weight_shifts": self._shift_count,
            "in_seat_movements": self._movement_count,
            "sensors": [seat.STATES[state] for state in self._health[: seat.SENSORS]],
            "initialised": self._settings["seat_reach_cm"] is not None,
        }

    def _sample(self, tick: int) -> None:
        self._tick = tick
        force, reading = self._forces.values, self._reading
        occupancy, watch = self._occupancy, self._leans
        pressure.weigh(force, self._mat, reading)
        if self._seen <= ENTER_SAMPLES:
            self._seen += 1
        if occupancy.occupied:
            self._sat += 1
        if occupancy.step(reading[pressure.TOTAL], reading[pressure.OTHERS]):
            self._transfer()
        present = occupancy.present
        news = watch.step(present)
        upright = present and not watch.leaning
        if upright and occupancy.occupied and self._reminder.wait():
            self._add(seat.REMINDER, 0, int(bool(self._quiet)))
            self._play(_REMINDER_TUNE)
        if news:
            self._tell(news)
        if self._watching:
            right, forward = reading[pressure.RIGHT_CM], reading[pressure.FORWARD_CM]
            length = movements.step(self._movements, right, forward, watch.load, present)
            if length:
                self._log_movement(length + 3, length)
        if present and self._sat % _POSTURE_SAMPLES == 1:
            self._log_posture()
        changed = health.step(self._health, force, self._load, upright)
        if changed:
            self._log_sensors(changed)
        if self._tune:
            self._tune >>= 1
            self._buzzer.value(self._tune & 1)

    def _transfer(self) -> None:
        if self._occupancy.occupied:
            self._sat = ENTER_SAMPLES
            passage = _FOUND if self._seen == ENTER_SAMPLES else _IN
            self._add(seat.TRANSFER, ENTER_SAMPLES - 1, passage)
            self._reminder.relieve()
        else:
            self._add(seat.TRANSFER, LEAVE_SAMPLES - 1, _OUT)
            self._end_sitting(LEAVE_SAMPLES)

    def _end_sitting(self, absent: int) -> None:
        self._add(seat.OCCUPANCY, self._sat - 1, (self._sat - absent) * PERIOD_MS)
        self._occupied_samples += self._sat - absent
        self._sat, self._watching = 0, False

    def _tell(self, news: int) -> None:
        watch = self._leans
        if news == leans.SHIFTED:
            self._log_shift()
        elif news == leans.HELD:
            if self._settings["lean_cue"]:
                self._play(_CUE_TUNE)
        else:
            self._add(seat.UPRIGHT, 0, watch.cause, watch.cushion)
            if not self._watching:
                self._watch_movements(self._model[watch.row + seat.MODEL_ROW - 1])

    def _watch_movements(self, full_lean_dm: int) -> None:
        mat, reading = self._mat, self._reading
        movements.begin(
            self._movements,
            reading[pressure.RIGHT_CM],
            reading[pressure.FORWARD_CM],
            movements.gain(full_lean_dm, (mat[pressure.REACH] + mat[pressure.REACH + 1]) >> 1),
            movements.gain(full_lean_dm, mat[pressure.REACH + 2]),
        )
        self._watching = True

    def _log_shift(self) -> None:
        lean = self._leans.lean
        percent = (100 * (lean.depths // lean.firm) + 2048) >> 12
        duration_ms = lean.length() * PERIOD_MS
        self._add(seat.WEIGHT_SHIFT, lean.age - lean.start, duration_ms, lean.direction, percent)
        self._shift_count += 1
        self._reminder.relieve()

    def _log_movement(self, ago: int, length: int) -> None:
        self._add(seat.MOVEMENT, ago, length * PERIOD_MS)
        self._movement_count += 1

    def _log_posture(self) -> None:
        right, forward = self._reading[pressure.RIGHT_CM], self._reading[pressure.FORWARD_CM]
        load = (self._leans.load + 8) >> 4
        self._add(seat.POSTURE, 0, (100 * right + 128) >> 8, (100 * forward + 128) >> 8, load)
        if self._sat > _DAY_SAMPLES:
            # No field could hold a much longer sitting.
            self._add(seat.OCCUPANCY, self._sat - 1, _DAY_SAMPLES * PERIOD_MS)
            self._occupied_samples += _DAY_SAMPLES
            self._sat -= _DAY_SAMPLES

    def _log_sensors(self, changed: int) -> None:
        for sensor in range(seat.SENSORS):
            if changed >> sensor & 1:
                state = self._health[sensor]
                self._add(seat.SENSOR, 0, sensor + 1, state)
                self._log.fault("seat", seat.STATES[state] if state else "recovered")

    def _play(self, tune: int) -> None:
        if self._buzzer and not self._quiet:
            self._tune = tune << 1

    def _add(self, record: "Record", ago: int, a: int, b: int = 0, c: int = 0) -> None:
        """Log an event that began `ago` samples before the latest."""
        self._log.add(record, ticks.add(self._tick, -ago * PERIOD_MS), a, b, c)
