"""Six force-sensitive resistors, read through their dividers four times a second."""

import micropython
from micropython import const

from pod import ticks
from pod.kernels.divider import calibration, measure
from pod.sensors import Source
from pod.viper import ptr32
from podwire.common import GAP, PARTS
from podwire.roles.seat import SENSORS
from podwire.seat_mat import balanced_counts, ceilings
from podwire.streams import FORCES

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
    """Puts counts first in `values` and hands that to `on_sample`. A gap calls `on_break`."""

    part = "seat"

    def __init__(
        self,
        board: "BaseBoard",
        settings: "Settings",
        log: "Log",
        values: ptr32,
        on_sample: "Callable[[ptr32], None]",
        on_break: "Callable[[], None]",
    ) -> None:
        self.due_tick = 0
        """One period after the latest sample."""
        self._board, self._log, self._on_break = board, log, on_break
        self._ticks_ms = board.ticks_ms
        readers: list[Callable[[], int]] = []
        table = calibration(balanced_counts(settings), ceilings(settings), board.supply_uv)
        capture = log.capture(FORCES) if settings["raw"] else None
        # Together, since each attribute takes a sample 200 instructions to find.
        self._kit = (values, readers, table, capture, on_sample)

    def start(self) -> None:
        self._on_break()
        values, readers, table, _, _ = self._kit
        readers[:] = [channel.read_uv for channel in self._board.seat_channels()]
        if len(readers) != SENSORS:
            raise OSError(_ENODEV)
        measure(values, readers, table)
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
        values, readers, table, capture, on_sample = self._kit
        measure(values, readers, table)
        self.due_tick = (tick + PERIOD_MS) & _TICK_MASK
        if capture:
            capture.add(values, 1, tick, 1000 * PERIOD_MS)
        on_sample(values)
        return late_ms >= PERIOD_MS

    def _skip(self, late_ms: int) -> None:
        self._log.add(GAP, self.due_tick, late_ms, PARTS.index(self.part))
        self._on_break()
        self.due_tick = ticks.add(self.due_tick, late_ms)
