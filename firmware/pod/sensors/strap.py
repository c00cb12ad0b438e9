"""A heart-rate strap's measurements, counted off in seconds. The radio's owner hands them in."""

from micropython import const

from pod import ticks
from pod.kernels.keytel import Keytel
from pod.sensors import Source
from pod.viper import zeros
from podwire.roles.frame import HEART, HEART_BPM, PROFILE
from podwire.streams import STRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.board import BaseBoard
    from pod.store.log import Log
    from podwire.setting import Settings

_WIDE_RATE = const(0x01)
_CONTACT_BITS = const(0x06)
_CONTACT_LOST = const(0x04)
_STALE_MS = const(5000)
_ROW_S = const(10)


class Strap(Source):
    part = "heart_strap"

    def __init__(self, board: "BaseBoard", settings: "Settings", log: "Log") -> None:
        self.bpm = 0
        """0 without a sound rate."""
        profile = [settings[key] for key in PROFILE]
        self.energy = None if None in profile else Keytel(*profile)
        self._board, self._log = board, log
        self._wired = getattr(board, "strap", None)
        self._capture = log.capture(STRAP)
        self._sample = zeros(1)
        self._heard_tick = self._due_tick = self._row_tick = self._row_s = self._row_sum = 0

    def take(self, measurement: "bytes | bytearray | memoryview") -> None:
        """A Heart Rate Measurement (0x2A37). Safe in an interrupt handler."""
        if len(measurement) < 2 or len(measurement) < 2 + (measurement[0] & _WIDE_RATE):
            return
        flags, bpm = measurement[0], measurement[1]
        if flags & _WIDE_RATE:
            bpm |= measurement[2] << 8
        sound = flags & _CONTACT_BITS != _CONTACT_LOST and HEART_BPM[0] <= bpm <= HEART_BPM[1]
        self._heard_tick, self.bpm = self._board.ticks_ms(), bpm if sound else 0

    def lose(self) -> None:
        self.bpm = 0

    def start(self) -> None:
        self._due_tick = self._board.ticks_ms()

    def poll(self) -> bool:
        tick = self._due_tick
        late_ms = ticks.diff(self._board.ticks_ms(), tick)
        if late_ms < 0:
            return False
        if self._wired:
            self._wired.notify(self)
        if abs(ticks.diff(tick, self._heard_tick)) > _STALE_MS:
            self.bpm = 0
        self._due_tick = ticks.add(tick, 1000)
        bpm = self._sample[0] = self.bpm
        self._capture.add(self._sample, 1, tick, 1_000_000)
        if not bpm or self._row_s == _ROW_S:
            self.log_row()
        if bpm:
            if not self._row_s:
                self._row_tick = tick
            self._row_s += 1
            self._row_sum += bpm
            if self.energy:
                self.energy.add_second(bpm)
        return late_ms >= 1000

    def stirred(self) -> bool:
        return self.bpm > 0

    def log_row(self) -> None:
        if seconds := self._row_s:
            tenths = (10 * self._row_sum + seconds // 2) // seconds
            self._log.add(HEART, self._row_tick, 1000 * seconds, tenths)
            self._row_s = self._row_sum = 0
