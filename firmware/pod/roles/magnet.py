"""What a frame pod makes of the magnet on its wheel: revolutions, and the slope under each."""

from micropython import const

from pod.kernels.climb import Climb
from pod.kernels.incline import Incline
from pod.kernels.odometer import Odometer
from pod.sensors.magnetometer import COUNTS_PER_UT, Magnetometer
from podwire.roles.frame import INCLINE, REVOLUTION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pod.board import BaseBoard
    from pod.kernels.mount import Mount
    from pod.store.log import Log
    from podwire.setting import Settings

_NEW_SINE = const(18)  # half a degree
_TOP_SPEED_MM_S = const(4470)  # 10 mph


class Magnet:
    def __init__(
        self,
        board: "BaseBoard",
        settings: "Settings",
        log: "Log",
        mount: "Mount",
        on_pace: "Callable[[int], None]",
    ) -> None:
        circumference_mm = self.circumference_mm = round(3141.593 * settings["wheel_diameter_m"])
        self.climb = Climb(circumference_mm, bool(settings["frame_up"]))
        self.incline = Incline(self._on_slope, circumference_mm)
        odometer = self.odometer = Odometer(self._on_revolution, circumference_mm)
        self.sine: int | None = None
        """The slope that was last logged."""
        self._log = log

        threshold = round(settings["magnet_threshold_ut"] * COUNTS_PER_UT)
        deaf_ms = 1000 * circumference_mm // _TOP_SPEED_MM_S
        if settings["magnet_method"] == "published":
            from pod.kernels.magnet_peaks import Peaks

            window = 1000 // (1000 // settings["magnet_rate_hz"])
            on_sample = Peaks(odometer.add, mount, threshold, deaf_ms, window).update
        else:
            from pod.kernels.passes import Passes

            on_sample = Passes(odometer.add, mount, threshold, deaf_ms).update
        self.sensor = Magnetometer(board, settings, log, on_sample, odometer.note_blind, on_pace)

    def _on_revolution(self, tick: int, speed_mm_s: int) -> None:
        self._log.add(REVOLUTION, tick, speed_mm_s)
        self.incline.add_pass(tick)

    def _on_slope(self, tick: int, measured: int) -> None:
        sine = self.climb.update(measured)
        if self.sine is None or abs(sine - self.sine) >= _NEW_SINE:
            self.sine = sine
            self._log.add(INCLINE, tick, sine >> 1)
