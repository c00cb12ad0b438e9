"""Six force-sensitive resistors, read through their dividers four times a second."""

import micropython
from micropython import const

from pod import ticks
from pod.kernels.divider import calibration, measure
from pod.sensors import Source
from pod.viper import ptr32
from podwire.common import GAP, PARTS
from podwire.roles.seat import FORCES, SENSORS
from podwire.seat_mat import balanced_counts, ceilings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pod.board import BaseBoard
    from pod.store.log import Log
    from podwire.setting import Settings

PERIOD_MS = const(250)
_LATEST_MS = const(1000)  # a sample taken later than this would misplace what it shows
_ENODEV = const(19)
_TICK_MASK = const(0x3FFFFFFF)


class Forces(Source):
    """Puts counts first in `values` and calls `on_sample`; after a gap, `on_break` comes first."""

    part = "seat"

    def __init__(
        self,
        board: "BaseBoard",
        settings: "Settings",
        log: "Log",
        values: ptr32,
        on_sample: "Callable[[], None]",
        on_break: "Callable[[], None]",
    ) -> None:
        self.due_tick = 0
        """One period after the latest sample."""
        self._values = values
        self._board, self._log = board, log
        self._on_sample, self._on_break = on_sample, on_break
        self._calibration = calibration(
            balanced_counts(settings), ceilings(settings), board.supply_uv
        )
        self._capture = log.capture(FORCES) if settings["raw"] else None
        self._ticks_ms = board.ticks_ms
        self._readers: list[Callable[[], int]] = []

    def start(self) -> None:
        self._on_break()
        self._readers = [channel.read_uv for channel in self._board.seat_channels()]
        if len(self._readers) != SENSORS:
            raise OSError(_ENODEV)
        measure(self._values, self._readers, self._calibration)
        self.due_tick = self._ticks_ms()

    @micropython.viper
    def poll(self) -> bool:
        tick = int(self.due_tick)
        late_ms = (int(self._ticks_ms()) - tick) & _TICK_MASK
        if late_ms > _TICK_MASK >> 1:
            return False
        if late_ms >= _LATEST_MS:
            self._skip(late_ms)
            return True
        values = self._values
        measure(values, self._readers, self._calibration)
        self.due_tick = (tick + PERIOD_MS) & _TICK_MASK
        if self._capture:
            self._capture.add(values, 1, tick, 1000 * PERIOD_MS)
        self._on_sample()
        return late_ms >= PERIOD_MS

    def _skip(self, late_ms: int) -> None:
        self._log.add(GAP, self.due_tick, late_ms, PARTS.index(self.part))
        self._on_break()
        self.due_tick = ticks.add(self.due_tick, late_ms)
