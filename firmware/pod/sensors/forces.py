"""Six force-sensitive resistors, read through their dividers four times a second."""

import micropython
from micropython import const

from pod import ticks
from pod.kernels import divider
from pod.sensors import Source
from pod.viper import ptr32, zeros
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


class Forces(Source):
    """Calls `on_sample(tick)` with `values` in counts, and `on_break()` before any after a gap."""

    part = "seat"

    def __init__(
        self,
        board: "BaseBoard",
        settings: "Settings",
        log: "Log",
        on_sample: "Callable[[int], None]",
        on_break: "Callable[[], None]",
    ) -> None:
        self.values = zeros(SENSORS)
        self._board, self._log = board, log
        self._on_sample, self._on_break = on_sample, on_break
        self._calibration = divider.calibration(balanced_counts(settings), ceilings(settings))
        self._capture = log.capture(FORCES)
        self._readers: list[Callable[[], int]] = []
        self._due_tick = 0

    def start(self) -> None:
        self._on_break()
        self._readers = [channel.read_uv for channel in self._board.seat_channels()]
        if len(self._readers) != SENSORS:
            raise OSError(_ENODEV)
        _oversample(self.values, self._readers)
        self._due_tick = self._board.ticks_ms()

    def poll(self) -> bool:
        tick = self._due_tick
        late_ms = ticks.diff(self._board.ticks_ms(), tick)
        if late_ms < 0:
            return False
        if late_ms >= _LATEST_MS:
            self._log.add(GAP, tick, late_ms, PARTS.index(self.part))
            self._on_break()
            tick, late_ms = ticks.add(tick, late_ms), 0
        values = self.values
        _oversample(values, self._readers)
        divider.convert(values, self._calibration, self._board.supply_uv >> 2)
        self._due_tick = ticks.add(tick, PERIOD_MS)
        self._capture.add(values, 1, tick, 1000 * PERIOD_MS)
        self._on_sample(tick)
        return late_ms >= PERIOD_MS


@micropython.viper
def _oversample(voltages: ptr32, readers: object):
    """The mean of four readings, in units of 4 uV."""
    for sensor in range(6):
        read = readers[sensor]  # type: ignore[index]
        voltages[sensor] = (int(read()) + int(read()) + int(read()) + int(read()) + 8) >> 4
