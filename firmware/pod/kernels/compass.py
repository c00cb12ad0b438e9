"""The nine-axis update, about the vertical only. See podref.compass.

angles   Q24 turns. An error that is acted on is below 2 ** 19, and a step at most 500 ms
field    counts (17.11 a microtesla), within 2 ** 16; level parts are cut to 2 ** 14 for squaring
"""

from micropython import const

from pod.kernels.angle import atan2
from pod.kernels.fixed import dot, isqrt, normalise
from pod.kernels.vector import cross
from pod.viper import ptr32, zeros

_TURN = const(1 << 24)
_TIME_CONSTANT_MS = const(4000)
_STEADY = const(466)  # 10 degrees a second, for each ms
_AGREES = const(_TURN // 36)
_AGREES_COUNTS = const(68)  # 4 uT
_WEAKEST = const(86)  # 5 uT
_SETTLING_MS = const(1500)
_DOUBT_MS = const(2000)
_PATIENCE_MS = const(30_000)


class Compass:
    def __init__(self) -> None:
        self.trusted = False
        self._axis = zeros(3)
        self._axis[0] = 16384
        self._left = zeros(3)
        self._ahead = zeros(3)
        self._level = self._upward = 0  # of the last reading
        self._bearing = self._known_level = self._known_upward = 0  # what is expected
        self._age_ms = self._doubt_ms = 0

    def update(self, up: ptr32, turned: int, field: "ptr32 | None", step_ms: int) -> int:
        """Take the gyroscope's turn about the vertical, and return it corrected."""
        self._bearing = (self._bearing + turned) % _TURN
        if field is None or abs(turned) >= _STEADY * step_ms:
            return turned
        error = (self._read(up, field) - self._bearing + _TURN // 2) % _TURN - _TURN // 2
        strayed = max(abs(self._level - self._known_level), abs(self._upward - self._known_upward))
        if abs(error) < _AGREES and strayed < _AGREES_COUNTS and self._level > _WEAKEST:
            self._age_ms, self._doubt_ms = min(self._age_ms + step_ms, _PATIENCE_MS), 0
            if self._age_ms < _SETTLING_MS:
                self._bearing += error * step_ms // (self._age_ms + step_ms)
                return turned
            correction = (error * step_ms + _TIME_CONSTANT_MS // 2) // _TIME_CONSTANT_MS
            self._bearing += correction
            self.trusted = True
            return turned + correction
        self._doubt_ms += step_ms
        self.trusted = self.trusted and self._doubt_ms < _DOUBT_MS
        if self._doubt_ms > self._age_ms:  # this field has outlasted the old one: start from here
            flattest = min(abs(up[0]), abs(up[1]), abs(up[2]))
            for axis in range(3):
                self._axis[axis] = 8192 * (abs(up[axis]) == flattest)
            self._bearing = self._read(up, field)
            self._known_level, self._known_upward = self._level, self._upward
            self._age_ms, self._doubt_ms, self.trusted = 0, 0, False
        return turned

    def _read(self, up: ptr32, field: ptr32) -> int:
        """The bearing of the chosen axis from north, left positive."""
        left, ahead = self._left, self._ahead
        cross(left, up, self._axis)
        normalise(left)
        cross(ahead, left, up)
        normalise(ahead)
        x = max(-16384, min(16384, dot(field, ahead)))
        y = max(-16384, min(16384, dot(field, left)))
        self._level, self._upward = isqrt(x * x + y * y), dot(field, up)
        return -256 * atan2(y << 12, x << 12)
