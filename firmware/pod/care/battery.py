"""A single lithium cell's charge, judged by its voltage."""

from micropython import const

from pod import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.board import BaseBoard

_CHECK_MS = const(5000)
_SURE_CHECKS = const(3)  # the radio and the flash pull the voltage down for a moment
_DEAD_MV = const(3300)
_LOW_MV = const(3550)
_RECOVERED_MV = const(3700)
# A typical cell under a light load, at every tenth of its charge.
_CURVE_MV = (_DEAD_MV, 3680, 3730, 3770, 3800, 3840, 3880, 3950, 4020, 4100, 4190)


class Battery:
    def __init__(self, board: "BaseBoard") -> None:
        self.voltage_mv: int | None = None
        self.percent: int | None = None
        self.state = "recovered"
        """Or `low`, or `dead`: the problem as it is logged."""
        self._board = board
        self._tick = ticks.add(board.ticks_ms(), -_CHECK_MS)
        self._contrary_checks = 0

    def check(self, now: int, on_usb: bool) -> bool:
        """True if the state has changed."""
        if 0 <= ticks.diff(now, self._tick) < _CHECK_MS:
            return False
        self._tick = now
        voltage_mv = self.voltage_mv = self._board.battery_mv()
        self.percent = None if voltage_mv is None else _percent(voltage_mv)
        state = self.state
        if on_usb or voltage_mv is None or voltage_mv >= _RECOVERED_MV:
            state = "recovered"
        elif voltage_mv < _DEAD_MV:
            state = "dead"
        elif voltage_mv < _LOW_MV and state != "dead":
            state = "low"
        self._contrary_checks = self._contrary_checks + 1 if state != self.state else 0
        if self._contrary_checks < (1 if on_usb else _SURE_CHECKS):
            return False
        self.state, self._contrary_checks = state, 0
        return True


def _percent(voltage_mv: int) -> int:
    for tenth in range(10):
        lower, upper = _CURVE_MV[tenth], _CURVE_MV[tenth + 1]
        if voltage_mv < upper:
            return max(0, 10 * tenth + 10 * (voltage_mv - lower) // (upper - lower))
    return 100
