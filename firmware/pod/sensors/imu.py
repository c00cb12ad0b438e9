"""The inertial sensor as a source: batches of samples, each with a time that can be trusted.

Samples are counted off at the chip's own period, because the moment of reading says little about
a FIFO's contents. That count is nudged towards the board's ticks, so the two never drift apart.
"""

from micropython import const

from pod import ticks
from pod.drivers.lsm6dsox import BATCH, LOUD, SAMPLE_VALUES, Lsm6dsox
from pod.sensors import Source
from pod.sensors.stillness import Stillness
from podwire.common import CLIPPING, GAP, PARTS
from podwire.streams import ACCELEROMETER, IMU

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pod.board import BaseBoard
    from pod.store.log import Log
    from podwire.setting import Settings

_PART = PARTS.index("imu")
_POLL_SAMPLES = const(32)  # as many as a raw capture has room for between two blocks
_SILENT_MS = const(200)
_CLIPPING_JOINS_MS = const(1000)
_NONE = const(-1)  # ticks are never negative
_WAS_RESET = OSError("the LSM6DSOX was reset")


class Imu(Source):
    """Calls `on_batch(count, tick)` with `count` samples in `samples`, the last at `tick`."""

    def __init__(
        self,
        board: "BaseBoard",
        settings: "Settings",
        log: "Log",
        on_batch: "Callable[[int, int], None]",
        rate_hz: int = 104,
        gyroscope: bool = True,
    ) -> None:
        self.gyroscope = gyroscope and settings["gyroscope"]
        self._chip = Lsm6dsox(board.i2c, rate_hz, self.gyroscope)
        self.samples = self._chip.samples
        self.period_us = self._chip.period_us
        self.breaks = 0
        """Goes up whenever a batch does not follow on from the one before."""
        self.saturated = False
        self._board = board
        self._log = log
        self._on_batch = on_batch
        self._capture = log.capture(IMU if self.gyroscope else ACCELEROMETER, SAMPLE_VALUES)
        self._waiting = 0
        self._stillness = Stillness()
        self._still_tick = _NONE
        self._dozing = self._timed = False
        self._tick = _NONE  # of the last sample taken
        self._past_tick_us = 0
        self._gap_tick = self._silent_tick = _NONE
        self._clipped = self._clipped_tick = self._clipped_last_tick = 0

    def start(self) -> None:
        self._waiting = 0
        self._dozing = self._timed = False
        self._log_gap(self._silent_tick)  # from there on, the loop logs that of a failed source
        self._gap_tick = _NONE
        self._chip.start(self._board.sleep_ms)
        self.period_us = self._chip.period_us

    def poll(self) -> bool:
        if self._dozing:
            return False
        if self._waiting < BATCH:
            self._look()
        waiting = self._waiting
        if waiting >= BATCH:
            taken = min(waiting - waiting % BATCH, _POLL_SAMPLES)
            waiting = self._waiting = waiting - taken
            while taken:
                taken -= BATCH
                self._deliver(self._chip.read_batch())
        elif waiting and not self._timed:
            self._take_rest()
            return False
        return waiting >= BATCH or (waiting > 0 and not self._timed)

    def drain(self) -> None:
        if not self._dozing:
            self._take_rest()

    def checkpoint(self) -> None:
        self._log_clipping()
        if not self._timed:
            self._log_gap(self._board.ticks_ms())

    def stirred(self) -> bool:
        now = self._board.ticks_ms()
        if not self._chip.glance(self._stillness.sample) or self._stillness.stirred(now):
            return True
        self._still_tick = now
        return False

    def doze(self) -> None:
        """The chip runs on, so that its FIFO always holds how a movement began."""
        self._dozing = True

    def wake(self) -> None:
        # It is a gap only if the FIFO begins over two samples after the last glance at stillness.
        self._dozing = self._timed = False
        self._gap_tick = self._silent_tick = ticks.add(self._still_tick, self.period_us // 500)
        self._waiting = 0

    def _look(self) -> None:
        """Ask what is waiting, and compare that with the time that has passed."""
        if self._waiting and not self._timed:
            return
        waiting = self._waiting = self._chip.waiting()
        now = self._board.ticks_ms()
        backlog_us = waiting * self.period_us
        if self._timed and self._chip.overrun:
            self._lose_time(now, 0)
        if self._timed:
            late_ms = ticks.diff(now, self._tick) - (backlog_us + self._past_tick_us) // 1000
            if late_ms > _SILENT_MS:
                self._lose_time(now, backlog_us // 1000)
            elif late_ms < 0:
                self._past_tick_us -= min(-late_ms * 250, self.period_us >> 2)
            elif late_ms * 1000 > self.period_us + 1000:
                self._past_tick_us += min(late_ms * 125, self.period_us >> 2)
        elif waiting:
            self.breaks += self._tick != _NONE
            self._tick = ticks.add(now, -(backlog_us // 1000))
            self._past_tick_us = -(backlog_us % 1000)
            self._timed = True
            self._log_gap(self._tick)
            self._gap_tick = _NONE
        elif self._chip.configured():
            self._silent_tick = now
        else:
            _WAS_RESET.__traceback__ = None  # or it would grow with every raise
            raise _WAS_RESET

    def _lose_time(self, now: int, backlog_ms: int) -> None:
        self._timed, self._silent_tick = False, now
        self._gap_tick = ticks.add(self._tick, backlog_ms)

    def _take_rest(self) -> None:
        count, self._waiting = self._waiting, 0
        self._deliver(self._chip.read_few(count))

    def _deliver(self, taken: int) -> None:
        count = taken % LOUD
        if not count:
            return
        past_us = self._past_tick_us + count * self.period_us
        tick = self._tick = ticks.add(self._tick, past_us // 1000)
        self._past_tick_us = past_us % 1000
        if taken >= LOUD or self._clipped or self.saturated:
            self._note_clipping(count, tick)
        if self._capture.on:
            self._capture.add(self.samples, count, tick, self.period_us)
        self._on_batch(count, tick)

    def _note_clipping(self, count: int, tick: int) -> None:
        clipped = self._chip.clipped(count)
        self.saturated = clipped > 0 and self._chip.clipped(count, 3) > 0
        if clipped:
            if not self._clipped:
                self._clipped_tick = ticks.add(tick, (1 - count) * self.period_us // 1000)
            self._clipped += clipped
            self._clipped_last_tick = tick
        elif ticks.diff(tick, self._clipped_last_tick) > _CLIPPING_JOINS_MS:
            self._log_clipping()

    def _log_clipping(self) -> None:
        if self._clipped:
            duration_ms = ticks.diff(self._clipped_last_tick, self._clipped_tick)
            self._log.add(CLIPPING, self._clipped_tick, duration_ms, self._clipped)
            self._clipped = 0

    def _log_gap(self, until_tick: int) -> None:
        if self._gap_tick != _NONE and ticks.diff(until_tick, self._gap_tick) > 0:
            self._log.add(GAP, self._gap_tick, ticks.diff(until_tick, self._gap_tick), _PART)
            self._gap_tick = until_tick
