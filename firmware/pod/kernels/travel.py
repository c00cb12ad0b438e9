"""From a wheel's steps to rows of motion, so that standing adds nothing. See podref.travel.

angles    Q16 turns, all relative to the last row or the furthest point, so below 2 ** 22
heading   Q24 turns since the last row, below 2 ** 26
clock     milliseconds since the last row or mark, held below 2 ** 20 while the wheel stands
speed     Q9 turns a second
"""

import micropython
from micropython import const

from pod import ticks
from pod.viper import ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_DEGREE = const(182)
_HEADING_DEGREE = const(46603)

_PLAY = const(4 * _DEGREE)
_MARK = const(3 * _DEGREE // 2)
_SPEED_STEPS = const(3)
# Without a gyroscope, every push and jolt seems to tilt the wheel.
_LOOSE_PLAY = const(25 * _DEGREE)
_LOOSE_MARK = const(10 * _DEGREE)
_LOOSE_SPEED_STEPS = const(13)
_LOOSE_LAG_MS = const(190)

_CREEP = const(45 * _DEGREE)
_DRIFT_PER_MS = const(70)  # 1.5 degrees a second
_TURN_PLAY = const(3 * _HEADING_DEGREE // 2)
_TURN_MARK = const(9 * _HEADING_DEGREE // 4)
_ROW_TURN = const(30 * _HEADING_DEGREE)
_ROW_MS = const(990)
_TIMEOUT_MS = const(1500)
_SETTLE_MS = const(300)

# What a step has brought.
_ADVANCED = const(1)
_REVERSED = const(2)
_MARKED = const(4)
_NO_ROLL = const(8)
_NO_TURN = const(16)

_DIRECTION = const(0)  # of rolling: 1, -1 or 0
_SLACK = const(1)  # from the furthest point to the wheel
_SLOW_SLACK = const(2)
_RECENT = const(3)  # the roll of the last second or so
_ANGLE = const(4)  # from the last row to the furthest point
_SINCE_MARK = const(5)
_HEADING = const(6)
_TURN_SINCE_MARK = const(7)
_BEYOND_DRIFT = const(8)
_OWN_PLAY = const(9)
_OWN_MARK = const(10)

_NEXT = const(0)
_SUM = const(1)
_RING = const(2)


@micropython.viper
def _roll(state: ptr32, by_gravity: int, measured: int) -> int:
    """Follow the furthest point, with some play. A wheel that stands must show that it turns."""
    slack = state[_SLACK] + by_gravity
    direction = state[_DIRECTION]
    play = state[_OWN_PLAY]
    slow = state[_SLOW_SLACK] + ((slack - state[_SLOW_SLACK] + 2) >> 2)
    recent = state[_RECENT] + measured - ((state[_RECENT] + 8) >> 4)
    state[_RECENT] = recent
    news = 0
    if direction == 0:
        way = (slow >> 31) | 1
        if slow * way > _CREEP or (slow * way > play and recent * way > play >> 1):
            direction = way
            state[_DIRECTION] = way
        elif recent < play >> 3 and recent > 0 - (play >> 3):
            news = _NO_ROLL
    if slack * direction > 0:
        news = _ADVANCED
        state[_ANGLE] += slack
        state[_SINCE_MARK] += slack * direction
        if state[_SINCE_MARK] >= state[_OWN_MARK]:
            news |= _MARKED
            state[_SINCE_MARK] = 0
        slow -= slack
        slack = 0
    elif slack * direction < 0 - play:
        news = _REVERSED
        state[_DIRECTION] = 0 - direction
    state[_SLACK] = slack
    state[_SLOW_SLACK] = slow
    return news


@micropython.viper
def _turn(state: ptr32, heading: int, step_ms: int, moving: bool) -> int:
    """While the chair stands, heading is dropped unless it outruns a gyroscope's drift."""
    state[_HEADING] += heading
    if moving:
        heading += state[_TURN_SINCE_MARK]
        if heading < _TURN_MARK and heading > 0 - _TURN_MARK:
            state[_TURN_SINCE_MARK] = heading
            return 0
    else:
        heading += state[_BEYOND_DRIFT]
        way = (heading >> 31) | 1
        heading = heading * way - step_ms * _DRIFT_PER_MS
        if heading <= 0:
            state[_HEADING] = 0
            state[_BEYOND_DRIFT] = 0
            return _NO_TURN
        if heading < _TURN_PLAY:
            state[_BEYOND_DRIFT] = heading * way
            return 0
    state[_TURN_SINCE_MARK] = 0
    state[_BEYOND_DRIFT] = 0
    return _MARKED


@micropython.viper
def _speed(ring: ptr32, steps: int, measured: int, step_us: int) -> int:
    at = ring[_NEXT]
    total = ring[_SUM] + measured - ring[_RING + at]
    ring[_SUM] = total
    ring[_RING + at] = measured
    at += 1
    if at == steps:
        at = 0
    ring[_NEXT] = at
    return total * 1953 // (steps * step_us >> 2)


class Travel:
    """Calls `on_row(tick, angle, heading, peak)` with the change since the last row.

    A row with no change begins each movement. `angle` is in Q16 turns and `heading` in Q24.
    """

    def __init__(
        self, on_row: "Callable[[int, int, int, int], None]", gyroscope: bool, every_step: bool
    ) -> None:
        self.speed = 0
        self.moving = False
        self.known_tick = 0
        """No later row will report movement from before this."""
        self._on_row = on_row
        self._gyroscope = gyroscope
        self._row_ms = 0 if every_step else _ROW_MS
        self._state = zeros(11)
        self._state[_OWN_PLAY] = _PLAY if gyroscope else _LOOSE_PLAY
        self._state[_OWN_MARK] = _MARK if gyroscope else _LOOSE_MARK
        self._speed_steps = _SPEED_STEPS if gyroscope else _LOOSE_SPEED_STEPS
        self._ring = zeros(_RING + self._speed_steps)
        self._peak = self._furthest_heading = 0
        self._tick = self._mark_tick = self._furthest_tick = self._still_tick = 0

    def start(self, tick: int) -> None:
        """Begin, or go on after a gap."""
        self.stop()
        self._tick = self._still_tick = self.known_tick = tick

    def update(self, turned: ptr32, tick: int, batch_us: int, resting: bool) -> None:
        """Take a step, as `Wheel` gives it. `batch_us` is the length of a whole batch."""
        state = self._state
        measured = turned[1] if self._gyroscope else turned[0]
        self._tick = tick
        self.speed = _speed(self._ring, self._speed_steps, measured, batch_us)
        news = _roll(state, turned[0], measured)
        news |= _turn(state, 0 if resting else turned[2], batch_us // 1000, self.moving)
        if not self.moving:
            if news == _NO_ROLL | _NO_TURN:
                self._still_tick = tick
            if not news & _MARKED:
                if ticks.diff(tick, self._still_tick) > _TIMEOUT_MS:
                    self._still_tick = ticks.add(tick, -_TIMEOUT_MS)
                self.known_tick = self._still_tick
                return
            self.moving = True
            self._on_row(self.known_tick, 0, 0, 0)

        if news & _ADVANCED:
            self._peak = max(self._peak, abs(self.speed))
            self._furthest_tick = tick
            self._furthest_heading = state[_HEADING]
        elif news & _REVERSED:
            if state[_ANGLE]:
                self._row(self._furthest_tick, self._furthest_heading)
            self._mark_tick = tick
            return
        if news & _MARKED:
            self._mark_tick = tick
            if (
                ticks.diff(tick, self.known_tick) >= self._row_ms
                or abs(state[_HEADING]) >= _ROW_TURN
            ):
                self._row(tick, state[_HEADING])
        elif ticks.diff(tick, self._mark_tick) > _TIMEOUT_MS:
            self._settle(state[_SLACK if self._gyroscope else _SLOW_SLACK])

    def report(self) -> None:
        """Give a row now, if the wheel is rolling on."""
        if self.moving and self._mark_tick == self._tick != self.known_tick:
            self._row(self._tick, self._state[_HEADING])

    def stop(self) -> None:
        """The steps end."""
        if self.moving:
            late = 0
            if not self._gyroscope and self._mark_tick == self._tick:
                late = self.speed * _LOOSE_LAG_MS * 16 // 125
            self._settle(self._state[_SLACK] + late)

    def _row(self, tick: int, heading: int) -> None:
        state = self._state
        self._on_row(tick, state[_ANGLE], heading, self._peak)
        state[_HEADING] -= heading
        state[_ANGLE] = self._peak = 0
        self.known_tick = tick

    def _settle(self, slack: int) -> None:
        """The last row is where the wheel has come to rest, and not as far as it seemed to go."""
        state = self._state
        if state[_DIRECTION]:
            state[_ANGLE] += slack
            state[_SLACK] -= slack
            state[_SLOW_SLACK] -= slack
        after_ms = min(_SETTLE_MS, ticks.diff(self._tick, self._mark_tick))
        self._row(ticks.add(self._mark_tick, after_ms), state[_HEADING])
        state[_DIRECTION] = state[_SINCE_MARK] = 0
        self._still_tick = self._tick
        self.moving = False
