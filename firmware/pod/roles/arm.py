"""The arm pod: pushes, the windows in which the arm moves, and runs of activity labels."""

from micropython import const

from pod import ticks
from pod.kernels import cells
from pod.kernels.activity import Activity
from pod.kernels.pushes import LONGEST_PAUSE, Pushes
from pod.kernels.strokes import Strokes
from pod.roles import BaseRole
from pod.sensors.imu import Imu
from pod.viper import zeros
from podwire.roles.arm import ACTIVITY, JOGGING, LABELS, MOVING, OTHER, PROPULSION, PUSH, TOTALS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.board import BaseBoard
    from pod.store.log import Log
    from podwire.setting import Settings

_G_PER_COUNT = 0.000488
_CELLS_A_SECOND = const(32)
_MOST_CELLS = const(8)  # a batch at 52 Hz makes five or six
_LONGEST_PIECE_S = const(3600)  # of a run or a window, so that no duration outgrows its field
_LONGEST_PIECE_MS = const(3_600_000)
_LONGEST_STRETCH = const(1 << 27)  # cells, or 48 days; then the kernels count from zero again


class Role(BaseRole):
    poll_ms = 1000  # the FIFO holds 9 s of the accelerometer alone

    def __init__(self, board: "BaseBoard", settings: "Settings", log: "Log") -> None:
        if "published" in (settings["propulsion_method"], settings["activity_method"]):
            raise ValueError("published methods run on the host")
        self._log = log
        self._imu = Imu(board, settings, log, self._on_batch, rate_hz=52, gyroscope=False)
        self.sources = (self._imu,)
        self._gathering = zeros(cells.STATE_SIZE)
        self._cells = zeros(3 * _MOST_CELLS)
        self._pushes = Pushes(self._on_push)
        self._strokes = Strokes(int(settings["push_floor_g"] / _G_PER_COUNT), self._pushes.add)
        self._activity = Activity(self._on_second)
        self._breaks = 0
        self._cell = self._cell_tick = 0  # the cell being filled, and when it began
        self._window_pushes = self._window_tick = self._window_last_tick = self._window_cell = 0
        self._code = OTHER
        self._run_s = self._run_tick = 0
        self._push_count = self._propulsion_s = self._jogging_s = self._logged_totals = 0

    def checkpoint(self) -> None:
        # Logging a rest would cost a flash erase a minute; the host takes unlabelled time as one.
        if self._code != OTHER:
            self._log_run()
        totals = self._push_count + self._propulsion_s + self._jogging_s
        if totals != self._logged_totals:
            self._logged_totals = totals
            self._log.add(
                TOTALS, self._cell_tick, self._push_count, self._propulsion_s, self._jogging_s
            )

    def finish(self) -> None:
        self._end_stretch()

    def live(self) -> "dict[str, Any]":
        return {
            "activity": LABELS[self._code % len(LABELS)],
            "arm_moving": self._window_pushes > 0
            and self._cell - self._window_cell <= LONGEST_PAUSE,
            "pushes": self._push_count,
            "propulsion_s": self._propulsion_s,
            "jogging_s": self._jogging_s,
        }

    def _on_batch(self, count: int, tick: int) -> None:
        imu = self._imu
        if imu.breaks != self._breaks or self._cell >= _LONGEST_STRETCH:
            self._breaks = imu.breaks
            self._end_stretch()
        made = cells.gather(self._gathering, imu.samples, count, imu.period_us, self._cells)
        self._cell += made
        self._cell_tick = ticks.add(
            tick, (imu.period_us - self._gathering[cells.FILLED_US]) // 1000
        )
        self._strokes.update(self._cells, made)
        self._activity.update(self._cells, made)
        # A stroke within the longest pause may wait as long again for company.
        if self._window_pushes and self._cell - self._window_cell > 2 * LONGEST_PAUSE:
            self._log_window()

    def _end_stretch(self) -> None:
        self._activity.finish()
        self._log_run()
        self._log_window()
        self._strokes.reset()
        self._pushes.reset()
        for index in range(cells.STATE_SIZE):
            self._gathering[index] = 0
        self._cell = 0

    def _tick_of(self, cell: int) -> int:
        return ticks.add(self._cell_tick, (cell - self._cell) * 125 // 4)

    def _on_push(self, cell: int, swing: int) -> None:
        tick = self._tick_of(cell)
        self._log.add(PUSH, tick, swing + 16 >> 5)
        self._push_count += 1
        too_long = ticks.diff(tick, self._window_tick) > _LONGEST_PIECE_MS
        if too_long or cell - self._window_cell > LONGEST_PAUSE:
            self._log_window()
        if not self._window_pushes or cell > self._window_cell:
            self._window_cell, self._window_last_tick = cell, tick
        if not self._window_pushes or ticks.diff(tick, self._window_tick) < 0:
            self._window_tick = tick
        self._window_pushes += 1

    def _log_window(self) -> None:
        if self._window_pushes:
            duration_ms = ticks.diff(self._window_last_tick, self._window_tick)
            self._log.add(MOVING, self._window_tick, duration_ms, self._window_pushes)
            self._window_pushes = 0

    def _on_second(self, second: int, code: int) -> None:
        if code != self._code or self._run_s >= _LONGEST_PIECE_S:
            self._log_run()
        if not self._run_s:
            self._code, self._run_tick = code, self._tick_of(second * _CELLS_A_SECOND)
        self._run_s += 1
        self._propulsion_s += code == PROPULSION
        self._jogging_s += code == JOGGING

    def _log_run(self) -> None:
        if self._run_s:
            label, on_foot = self._code % len(LABELS), int(self._code >= JOGGING)
            self._log.add(ACTIVITY, self._run_tick, 1000 * self._run_s, label, on_foot)
            self._run_s = 0
