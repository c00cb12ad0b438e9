"""The magnetometer as a source. It has no FIFO, so it must be read once in every period."""

from micropython import const

from pod import ticks
from pod.drivers.lis3mdl import Lis3mdl
from pod.sensors import Source
from pod.viper import ptr32, zeros
from podwire.common import GAP, PARTS
from podwire.streams import MAGNETOMETER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pod.board import BaseBoard
    from pod.store.log import Log
    from podwire.setting import Settings

COUNTS_PER_UT = 17.11
_CHANGED = const(2)
_SILENT_MS = const(500)
_STIRRED = const(68)  # 4 uT
# It is stuck if it repeats itself for a second, in which the pod turns 30 degrees at 5 a second.
_STUCK_MS = const(1000)
_SLOWEST_SPIN = const(1143)
_STUCK_TURN = const(6 * 1000 * _SLOWEST_SPIN)
_TICK_MASK = const(0x3FFFFFFF)
_NONE = const(-1)


class Magnetometer(Source):
    """Calls `on_sample(field, tick, step_ms)`, with counts that are free of hard iron.

    The first step is 0. Before a late sample, `on_blind(tick)` tells when none was taken.
    `on_sample` returns how long the next may wait, and `on_pace(poll_ms)` passes a change on.
    """

    part = "magnetometer"

    def __init__(
        self,
        board: "BaseBoard",
        settings: "Settings",
        log: "Log",
        on_sample: "Callable[[ptr32, int, int], int]",
        on_blind: "Callable[[int], None]",
        on_pace: "Callable[[int], None]",
    ) -> None:
        self.period_ms: int = 1000 // settings["magnet_rate_hz"]
        self._chip = Lis3mdl(board.i2c, settings["magnet_rate_hz"])
        self._board, self._log = board, log
        self._on_sample, self._on_blind, self._on_pace = on_sample, on_blind, on_pace
        self._thrifty = settings["power_saving"] and not settings["sport"]
        self._wait_ms = self._unused_ms = 0
        self._capture = log.capture(MAGNETOMETER)
        self._iron = [round(ut * COUNTS_PER_UT) for ut in settings["hard_iron_ut"] or (0, 0, 0)]
        self._field = zeros(3) if any(self._iron) else self._chip.field
        self._anchor = zeros(3)
        self._blind_ms = max(50, 5 * self.period_ms // 2)
        self._tick = self._gap_tick = _NONE
        self._heard_tick = self._changed_tick = self._turn = 0
        self._dozing = self._stuck = False

    def start(self) -> None:
        self._dozing = False
        self._chip.start()
        self._gap_tick = _NONE  # the loop logs the gap of a source that failed
        self.wake()

    def poll(self) -> bool:
        now = self._board.ticks_ms()
        first = self._tick == _NONE
        step_ms = 0 if first else now - self._tick & _TICK_MASK
        if self._dozing or (step_ms < self.period_ms - 1 and not first):
            return False
        chip = self._chip
        news = chip.read()
        if news != _CHANGED or step_ms > self._blind_ms or self._gap_tick != _NONE:
            if not self._usable(news, now):
                return False
            if step_ms > self._blind_ms:
                self._on_blind(ticks.add(now, -step_ms // 2))
        else:
            self._heard_tick = self._changed_tick = now
        self._tick = now
        field, counts = self._field, chip.field
        if self._capture.on:
            self._capture.add(counts, 1, now, 1000 * self.period_ms)
        # A raw capture has every sample, but the events are those of a pod that makes none.
        step_ms += self._unused_ms
        if step_ms + self.period_ms <= self._wait_ms:
            self._unused_ms = step_ms
            return False
        self._unused_ms = 0
        if field is not counts:
            for axis in range(3):
                field[axis] = counts[axis] - self._iron[axis]
        wait_ms = self._on_sample(field, now, step_ms)
        if wait_ms != self._wait_ms and self._thrifty:
            self._wait_ms = wait_ms
            if not self._capture.on:
                self._on_pace(max(1, wait_ms // self.period_ms) * self.period_ms)
        return False

    def checkpoint(self) -> None:
        self._log_gap(self._board.ticks_ms())

    def stirred(self) -> bool:
        if self._dozing:
            self._chip.read()
        field, anchor = self._chip.field, self._anchor
        for axis in range(3):
            if abs(field[axis] - anchor[axis]) > _STIRRED:
                anchor[0], anchor[1], anchor[2] = field
                return True
        return False

    def doze(self) -> None:
        self._dozing = True
        self._tell(self._chip.slow_down)

    def wake(self) -> None:
        if self._dozing:
            self._tell(self._chip.reset)
        self._dozing = False
        self._heard_tick = self._changed_tick = self._board.ticks_ms()

    def field_near(self, tick: int) -> "ptr32 | None":
        """The newest sample, if it can stand for one at this time."""
        near = self._tick != _NONE and abs(ticks.diff(tick, self._tick)) < 250
        return self._field if near and not self._stuck else None

    def note_spin(self, tick: int, rate: int, step_ms: int) -> None:
        """The gyroscope's rate in Q4 counts, for the step up to `tick`."""
        same_ms = ticks.diff(tick, self._changed_tick)
        if same_ms < step_ms or ticks.diff(tick, self._heard_tick) > _SILENT_MS:
            self._turn = 0
        elif rate > _SLOWEST_SPIN:
            self._turn = min(self._turn + rate * step_ms, _STUCK_TURN)

    def _tell(self, command: "Callable[[], None]") -> None:
        try:
            command()
        except OSError:
            self._dozing = False  # its next poll fails too, and is logged

    def _usable(self, news: int, now: int) -> bool:
        """Deal with a sample that is late, stale or just like the last."""
        quiet_ms = ticks.diff(now, self._heard_tick)
        if quiet_ms > _SILENT_MS and self._gap_tick == _NONE:
            self._gap_tick = self._heard_tick
        if news == _CHANGED:
            self._changed_tick = now
            if self._stuck:
                self._stuck = False
                self._log.fault(self.part, "recovered")
        elif not news:
            if quiet_ms > _SILENT_MS:
                self._chip.reset()  # a brown-out leaves it powered down
                self._heard_tick = now
            return self._gap_tick == _NONE and self._tick != _NONE and quiet_ms < self._blind_ms
        elif self._turn == _STUCK_TURN and ticks.diff(now, self._changed_tick) > _STUCK_MS:
            if not self._stuck:
                self._stuck, self._gap_tick = True, self._changed_tick
                self._log.fault(self.part, "stuck")
            self._turn = 0
            self._chip.reset()
        self._heard_tick = now
        if not self._stuck:
            self._log_gap(now)
            self._gap_tick = _NONE
        return True

    def _log_gap(self, now: int) -> None:
        if self._gap_tick != _NONE:
            self._log.add(
                GAP, self._gap_tick, ticks.diff(now, self._gap_tick), PARTS.index(self.part)
            )
            self._gap_tick = now
