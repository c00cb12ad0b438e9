"""The seat pod: six forces in; sittings, weight shifts, movements and reminders out."""

import micropython
from micropython import const

from pod import ticks
from pod.kernels import health, leans, movements, occupancy, reminder
from pod.kernels import sheet as at
from pod.kernels.baseline import spread
from pod.kernels.health import examine
from pod.kernels.leans import watch
from pod.kernels.movements import travel
from pod.kernels.occupancy import ENTER_SAMPLES, LEAVE_SAMPLES, occupy
from pod.kernels.pressure import lay_out, weigh
from pod.kernels.reminder import wait
from pod.roles import BaseRole
from pod.sensors.forces import PERIOD_MS, Forces
from pod.viper import zeros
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

_DAY_SAMPLES = const(345_600)
_IN = const(0)
_OUT = const(1)
_FOUND = const(2)
_TRANSFER = const(1)  # what `occupy` returns
_MINUTE = const(2)
_SECOND = const(4)
# The buzzer's tunes, a bit for each sample from the lowest.
_REMINDER_TUNE = const(0b11011011)
_CUE_TUNE = const(0b1)


class Role(BaseRole):
    poll_ms = 125  # so that a flash erase does not push a sample into the next one's time

    def __init__(self, board: "BaseBoard", settings: "Settings", log: "Log") -> None:
        self._log, self._settings = log, settings
        sheet = self._sheet = zeros(at.SIZE)
        self._forces = Forces(board, settings, log, sheet, self._sample, self.finish)
        self.sources = (self._forces,)

        positions_cm = settings["seat_positions_cm"]
        layout = Layout(positions_cm)
        lay_out(sheet, positions_cm, settings["seat_reach_cm"] or layout.usual_reach_cm, layout)
        usual = (settings["seat_load_n"] or seat.USUAL_LOAD_N) * seat.COUNTS_PER_N
        sheet[at.USUAL_TOTAL] = round(min(usual, seat.SENSORS * LARGEST_COUNTS))
        self._model = [int(number) for number in settings["seat_model"] or ()] or SHIPPED
        self._movements = movements.new_state()
        self._health = health.new_state(ceilings(settings))
        self._buzzer = board.pin("buzzer")

        self._quiet = False
        self._occupied_samples = self._shift_count = self._movement_count = 0
        self._relieved_samples = 0
        self._logged_totals = (0, 0, 0)

    def checkpoint(self) -> None:
        sheet = self._sheet
        unsure = sheet[occupancy.CONTRARY] * sheet[at.OCCUPIED]
        occupied = self._sat_samples() - unsure
        totals = (occupied, self._shift_count, self._movement_count)
        if totals != self._logged_totals:
            self._logged_totals = totals
            self._add(seat.TOTALS, unsure - 1, *totals)
        second = self._log.second_of_day()
        if second is not None:
            minute = (second // 60 + round(60 * self._settings["utc_offset_h"])) % 1440
            start, end = self._settings["quiet_hours"]
            self._quiet = reminder.is_quiet(minute, round(60 * start), round(60 * end))

    def finish(self) -> None:
        sheet = self._sheet
        if leans.close(sheet):
            self._log_shift()
        if sheet[at.OCCUPIED]:
            absent, length = sheet[occupancy.CONTRARY], movements.open_length(self._movements)
            if length and not absent:
                self._log_movement(self._movements[movements.AGE] - 1, length)
            self._end_sitting(absent)
        occupancy.reset(sheet)
        sheet[at.TUNE] = 0
        if self._buzzer:
            self._buzzer.value(0)

    def live(self) -> "dict[str, Any]":
        sheet = self._sheet
        present = sheet[at.PRESENT]
        since_s = (self._sat_samples() - self._relieved_samples) / seat.RATE_HZ
        return {
            "occupied": bool(sheet[at.OCCUPIED]),
            "forces_n": [value / seat.COUNTS_PER_N for value in sheet[: seat.SENSORS]],
            "right_cm": sheet[at.RIGHT_CM] / 256 if present else None,
            "forward_cm": sheet[at.FORWARD_CM] / 256 if present else None,
            "load": sheet[at.LOAD] / 4096 if sheet[leans.HAS_BASELINE] else None,
            "lean_s": (sheet[leans.AGE] + 1) / seat.RATE_HZ * sheet[leans.LEANING],
            "since_shift_s": since_s if sheet[at.OCCUPIED] else None,
            "weight_shifts": self._shift_count,
            "in_seat_movements": self._movement_count,
            "sensors": [seat.STATES[state] for state in self._health[: seat.SENSORS]],
            "initialised": self._settings["seat_reach_cm"] is not None,
        }

    @micropython.viper
    def _sample(self, sheet):  # noqa: ANN001 (as a pointer, it could not be passed on)
        weigh(sheet)
        times = int(occupy(sheet))
        if times & _TRANSFER:
            self._transfer()
        news = int(watch(sheet, sheet))
        alert = int(wait(sheet))
        if alert == 1:
            self._remind()
        elif alert:
            self._sound()
        if news:
            self._tell(news)
        length = int(travel(self._movements, sheet))
        if length:
            self._log_movement(length + 3, length)
        if times & _MINUTE:
            self._log_posture()
        if times & _SECOND:
            changed = int(examine(self._health, sheet))
            if changed:
                self._log_sensors(changed)

    def _transfer(self) -> None:
        sheet = self._sheet
        if sheet[at.OCCUPIED]:
            sheet[occupancy.SAT] = ENTER_SAMPLES
            passage = _FOUND if sheet[occupancy.SEEN] == ENTER_SAMPLES else _IN
            self._add(seat.TRANSFER, ENTER_SAMPLES - 1, passage)
            self._relieve(ENTER_SAMPLES)
        else:
            self._add(seat.TRANSFER, LEAVE_SAMPLES - 1, _OUT)
            self._end_sitting(LEAVE_SAMPLES)

    def _end_sitting(self, absent: int) -> None:
        sat = self._sheet[occupancy.SAT]
        self._add(seat.OCCUPANCY, sat - 1, (sat - absent) * PERIOD_MS)
        self._occupied_samples += sat - absent
        self._sheet[occupancy.SAT] = self._movements[movements.WATCHING] = 0
        self._movements[movements.AGE] = 0

    def _tell(self, news: int) -> None:
        if news == leans.SHIFTED:
            self._log_shift()
        elif news == leans.SETTLED:
            self._choose_classifier()
        elif self._settings["lean_cue"]:
            self._play(_CUE_TUNE)

    def _choose_classifier(self) -> None:
        sheet, settings, model = self._sheet, self._settings, self._model
        name = "air" if settings["cushion"] == "air" else settings["cushion_base"]
        if name == "auto":
            name = "soft" if spread(sheet) > model[0] else "rigid"
        cushion = seat.CUSHIONS.index(name)
        row = 1 + (2 * cushion + bool(settings["seat_reach_cm"])) * seat.MODEL_ROW
        for place in range(seat.MODEL_ROW):
            sheet[at.ROW + place] = model[row + place]
        self._add(seat.UPRIGHT, 0, sheet[leans.CAUSE], cushion)
        if not self._movements[movements.WATCHING]:
            movements.begin(self._movements, sheet, model[row + seat.MODEL_ROW - 1])

    def _log_shift(self) -> None:
        sheet = self._sheet
        ago, duration_ms = sheet[leans.AGE] - sheet[leans.START], leans.length(sheet) * PERIOD_MS
        percent = leans.offload_percent(sheet)
        self._add(seat.WEIGHT_SHIFT, ago, duration_ms, sheet[leans.DIRECTION], percent)
        self._shift_count += 1
        self._relieve(0)

    def _relieve(self, ago: int) -> None:
        reminder.relieve(self._sheet, self._settings["reminder_min"])
        self._relieved_samples = self._sat_samples() - ago

    def _sat_samples(self) -> int:
        return self._occupied_samples + self._sheet[occupancy.SAT]

    def _log_movement(self, ago: int, length: int) -> None:
        self._add(seat.MOVEMENT, ago, length * PERIOD_MS)
        self._movement_count += 1

    def _log_posture(self) -> None:
        sheet = self._sheet
        right, forward = 100 * sheet[at.RIGHT_CM] + 128, 100 * sheet[at.FORWARD_CM] + 128
        self._add(seat.POSTURE, 0, right >> 8, forward >> 8, (sheet[at.LOAD] + 8) >> 4)
        if sheet[occupancy.SAT] > _DAY_SAMPLES:
            # No field could hold a much longer sitting.
            self._add(seat.OCCUPANCY, sheet[occupancy.SAT] - 1, _DAY_SAMPLES * PERIOD_MS)
            self._occupied_samples += _DAY_SAMPLES
            sheet[occupancy.SAT] -= _DAY_SAMPLES

    def _log_sensors(self, changed: int) -> None:
        for sensor in range(seat.SENSORS):
            if changed >> sensor & 1:
                state = self._health[sensor]
                self._add(seat.SENSOR, 0, sensor + 1, state)
                self._log.fault("seat", seat.STATES[state] if state else "recovered")

    def _remind(self) -> None:
        self._add(seat.REMINDER, 0, int(self._quiet))
        self._play(_REMINDER_TUNE)

    def _play(self, tune: int) -> None:
        if self._buzzer and not self._quiet:
            self._sheet[at.TUNE] = tune << 1

    def _sound(self) -> None:
        self._sheet[at.TUNE] >>= 1
        self._buzzer.value(self._sheet[at.TUNE] & 1)

    def _add(self, record: "Record", ago: int, a: int, b: int = 0, c: int = 0) -> None:
        """Log an event that began `ago` samples before the latest."""
        self._log.add(record, ticks.add(self._forces.due_tick, -(ago + 1) * PERIOD_MS), a, b, c)
