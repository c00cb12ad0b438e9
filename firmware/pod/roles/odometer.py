"""What a wheel pod logs: rows of motion, their running totals, bouts and the axle.

Counters wrap as ticks do. Angle and travel count Q11 turns, and heading Q13: the units of a sport
row, and four times finer than those of any other.
"""

from micropython import const

from pod import ticks
from pod.kernels.bouts import Bouts
from podwire.roles.wheel import AXLE, BOUT, MOTION, SPORT_MOTION, TOTALS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.kernels.axle import Axle
    from pod.store.log import Log

_TURN = const(2048)
_ROLLED = const(_TURN // 256)
_FIRST_AXLE_TRAVEL = const(_TURN // 4)
_LAST_AXLE_TRAVEL = const(1024 * _TURN)


class Odometer:
    def __init__(self, log: "Log", axle: "Axle", diameter_mm: int, sport: bool) -> None:
        self.bouts = Bouts(self._on_bout, diameter_mm)
        self._log = log
        self._axle = axle
        self._record = SPORT_MOTION if sport else MOTION
        self._coarse_bits = 0 if sport else 2
        self._angle = self._heading = self._travel = self._moving_tenths = 0
        self._angle_left = self._heading_left = self._moving_left_ms = 0  # by rounding
        self._tick = self._peak = self._until_axle = 0
        self._axle_travel = _FIRST_AXLE_TRAVEL
        self._changed = self._axle_changed = False

    def add(self, tick: int, angle: int, heading: int, peak: int) -> None:
        """Take a row from `Travel`."""
        coarse = self._coarse_bits
        self._angle_left += angle
        self._heading_left += heading
        angle = (self._angle_left + (16 << coarse)) >> 5 + coarse << coarse
        heading = (self._heading_left + (1024 << coarse)) >> 11 + coarse << coarse
        self._angle_left -= angle << 5
        self._heading_left -= heading << 11
        self._angle = ticks.add(self._angle, angle)
        self._heading = ticks.add(self._heading, heading)
        self._travel = ticks.add(self._travel, abs(angle))
        self._log.add(self._record, tick, self._angle >> coarse, self._heading >> coarse)
        if abs(angle) >= _ROLLED:
            self._roll(tick, abs(angle), peak)
        self._tick = tick
        self._changed = True

    def note_new_axle(self) -> None:
        self._until_axle = 0
        self._axle_travel = _FIRST_AXLE_TRAVEL

    def checkpoint(self) -> None:
        if self._changed:
            self._log.add(
                TOTALS,
                self._tick,
                self._angle >> 2,
                self._heading >> 2,
                self._travel >> 2,
                self._moving_tenths,
                self.bouts.count,
                self._peak,
            )
            self._peak = 0
            self._changed = False

    def finish(self) -> None:
        self.bouts.finish()
        if self._axle_changed:
            self._log_axle(self._tick)

    def live(self, circumference_m: float) -> "dict[str, Any]":
        return {
            "distance_m": self._travel / _TURN * circumference_m,
            "heading_deg": ticks.diff(self._heading, 0) * 360 / 8192,
            "bouts": self.bouts.count,
        }

    def _roll(self, tick: int, travel: int, peak: int) -> None:
        moving_ms = self._moving_left_ms + ticks.diff(tick, self._tick)
        self._moving_tenths += moving_ms // 100
        self._moving_left_ms = moving_ms % 100
        if peak > self._peak:
            self._peak = peak
        self.bouts.add(self._tick, tick, travel, peak)

        # The axle is known better with every turn, so it is logged each time that travel doubles.
        self._axle_changed = True
        self._until_axle -= travel
        if self._until_axle < 0:
            self._log_axle(tick)
            self._until_axle = self._axle_travel
            self._axle_travel = min(2 * self._axle_travel, _LAST_AXLE_TRAVEL)

    def _log_axle(self, tick: int) -> None:
        axle = self._axle.state
        self._log.add(AXLE, tick, axle[0], axle[1], axle[2], axle[3])
        self._axle_changed = False

    def _on_bout(self, tick: int, duration_ms: int, travel: int, peak: int) -> None:
        self._log.add(BOUT, tick, duration_ms, travel >> 2, peak)
