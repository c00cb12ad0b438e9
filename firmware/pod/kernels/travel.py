"""From a wheel's steps to rows of motion, so that standing adds nothing. See podref.travel.

angles    Q16 turns, all relative to the last row or the furthest point, so below 2 ** 22
heading   Q24 turns since the last row, below 2 ** 26
ticks     wrap at 30 bits, and are only compared within a few seconds
speed     the Q16 turns of the last few steps; Q9 turns a second in a row
"""

import micropython
from micropython import const

from pod import ticks
from pod.viper import ptr32, zeros
from podwire.roles.wheel import LAG_WITHOUT_GYROSCOPE_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_DEGREE = const(182)
_HEADING_DEGREE = const(46603)

_PLAY = const(4 * _DEGREE)
_MARK = const(3 * _DEGREE // 2)
_JITTER_AT_FIRST = const(_DEGREE // 2)
# Without a gyroscope, every push and jolt seems to tilt the wheel.
_LOOSE_PLAY = const(20 * _DEGREE)
_LOOSE_JITTER = const(10 * _DEGREE)
_LOOSE_MARK = const(10 * _DEGREE)
_LOOSE_SPEED_STEPS = const(13)

_STANDING = const(5)  # a step at a third of a degree a second
_CREEP = const(40 * _DEGREE)
_DRIFT_PER_MS = const(70)  # 1.5 degrees a second
_TURN_PLAY = const(3 * _HEADING_DEGREE // 2)
_HELD_TURN = const(8 * _HEADING_DEGREE)  # while the wheel may be starting
_TURN_MARK = const(9 * _HEADING_DEGREE // 4)
_ROW_TURN = const(30 * _HEADING_DEGREE)
_ROW_BEND = const(45 * _DEGREE)
_ROW_TURN_BEND = const(10 * _HEADING_DEGREE)
_ROW_MS = const(990)
_TIMEOUT_MS = const(1500)
_SETTLE_MS = const(300)

# The rows that a step can call for.
_BEGIN = const(1)
_REVERSAL = const(2)
_PROGRESS = const(4)
_END = const(8)

_DIRECTION = const(0)  # of rolling: 1, -1 or 0
_SLACK = const(1)  # from the furthest point to the wheel
_SLOW_SLACK = const(2)
_RECENT = const(3)  # the roll of the last second or so
_ANGLE = const(4)  # from the last row to the furthest point
_SINCE_MARK = const(5)
_HEADING = const(6)
_TURN_SINCE_MARK = const(7)
_BEYOND_DRIFT = const(8)
_FURTHEST_HEADING = const(9)
_FURTHEST_TICK = const(10)
_TICK = const(11)
_MARK_TICK = const(12)
_KNOWN_TICK = const(13)  # the last row's, or when the wheel was last seen still
_MOVING = const(14)
_SPEED = const(15)
_PEAK = const(16)
_LOOSE = const(17)
_OWN_ROW_MS = const(18)
_BATCH_US = const(19)
_JITTER = const(20)  # the mean change from one step to the next
_LAST = const(21)
_NEXT = const(22)  # in the ring
_RING = const(23)


@micropython.viper
def _step(state: ptr32, turned: ptr32, tick: int) -> int:
    rows = 0
    slack = state[_SLACK] + turned[0]
    direction = state[_DIRECTION]
    state[_TICK] = tick
    measured = turned[1]
    speed = measured
    play = _PLAY + 10 * state[_JITTER]
    mark = _MARK
    if state[_LOOSE]:
        measured = turned[0]
        play = _LOOSE_PLAY + 3 * state[_JITTER]
        mark = _LOOSE_MARK
        at = _RING + state[_NEXT]
        speed = state[_SPEED] + measured - state[at]
        state[at] = measured
        state[_NEXT] = (state[_NEXT] + 1) % _LOOSE_SPEED_STEPS
    state[_SPEED] = speed

    # The more the steps jitter, the more play. With a gyroscope, only a standing wheel tells.
    at = measured - state[_LAST]
    at ^= at >> 31
    state[_LAST] = measured
    if state[_LOOSE] or (not state[_MOVING] and at < 2 * _DEGREE):
        state[_JITTER] += (at - state[_JITTER]) >> 4

    # Turning. While the chair stands, only what outruns a gyroscope's drift starts a movement.
    heading = turned[2] * (1 - state[_LOOSE])
    state[_HEADING] += heading
    heading += state[_TURN_SINCE_MARK] + state[_BEYOND_DRIFT]
    way = (heading >> 31) | 1
    heading *= way
    if state[_MOVING]:
        marked = heading >= _TURN_MARK
        state[_TURN_SINCE_MARK] = heading * way * (1 - int(marked))
    else:
        heading -= (state[_BATCH_US] >> 10) * _DRIFT_PER_MS
        if heading < 0:
            heading = 0
        marked = heading >= _TURN_PLAY
        state[_BEYOND_DRIFT] = heading * way * (1 - int(marked))

    # Rolling: follow the furthest point, with some play. A standing wheel must show that it turns.
    slow = state[_SLOW_SLACK] + ((slack - state[_SLOW_SLACK] + 2) >> 2)
    recent = state[_RECENT] + measured - ((state[_RECENT] + 8) >> 4)
    state[_RECENT] = recent
    if direction == 0:
        way = (slow >> 31) | 1
        if slow * way > play and (recent * way > play >> 1 or slow * way > play + _CREEP):
            direction = way
        # In a turn that has begun, a late wheel would pass for travel of the axle's middle.
        way = (slack >> 31) | 1
        if state[_MOVING] and slack * way > play >> 1 and recent * way > play >> 1:
            direction = way
    if slack * direction > 0:
        state[_ANGLE] += slack
        if measured * direction > _STANDING:  # else only the filter is settling
            state[_SINCE_MARK] += slack * direction
        if state[_SINCE_MARK] >= mark:
            marked = True
            state[_SINCE_MARK] = 0
        if speed * direction > state[_PEAK]:
            state[_PEAK] = speed * direction
        state[_FURTHEST_TICK] = tick
        state[_FURTHEST_HEADING] = state[_HEADING]
        slow -= slack
        slack = 0
    elif slack * direction < 0 - play:
        rows = _REVERSAL * state[_MOVING]
        direction = 0 - direction
    state[_DIRECTION] = direction
    state[_SLACK] = slack
    state[_SLOW_SLACK] = slow

    # The rows that are due.
    since_ms = (tick - state[_KNOWN_TICK]) & 0x3FFFFFFF
    if not state[_MOVING]:
        if not marked:
            calm = (direction | heading) == 0 and (recent ^ (recent >> 31)) < play >> 3
            if calm or (heading == 0 and (state[_HEADING] ^ (state[_HEADING] >> 31)) > _HELD_TURN):
                state[_HEADING] = 0
            if calm:
                state[_KNOWN_TICK] = tick
            elif since_ms > _TIMEOUT_MS:
                state[_KNOWN_TICK] = (tick - _TIMEOUT_MS) & 0x3FFFFFFF
            return 0
        state[_MOVING] = 1
        state[_BEYOND_DRIFT] = 0
        rows = _BEGIN
    if not marked and rows == 0:
        return _END * int((tick - state[_MARK_TICK]) & 0x3FFFFFFF > _TIMEOUT_MS)
    state[_MARK_TICK] = tick
    if rows == _REVERSAL:
        return rows
    if since_ms >= state[_OWN_ROW_MS] or (state[_HEADING] ^ (state[_HEADING] >> 31)) >= _ROW_TURN:
        return rows | _PROGRESS
    # A sharp change of speed or of turning bends away from a straight line.
    at = state[_BATCH_US] >> 3
    slow = (measured >> 5) * since_ms * 125 - (state[_ANGLE] >> 5) * at
    heading = (turned[2] >> 12) * since_ms * 125 - (state[_HEADING] >> 12) * at
    bent = (slow ^ (slow >> 31)) > (_ROW_BEND >> 5) * at
    if (heading ^ (heading >> 31)) > (_ROW_TURN_BEND >> 12) * at:
        bent = True
    return rows | _PROGRESS * int(bent) * (1 - state[_LOOSE])


class Travel:
    """Calls `on_row(tick, angle, heading, peak)` with the change since the last row.

    A row with no change begins each movement. `angle` is in Q16 turns and `heading` in Q24.
    """

    def __init__(
        self, on_row: "Callable[[int, int, int, int], None]", gyroscope: bool, every_step: bool
    ) -> None:
        self.moving = False
        self._on_row = on_row
        self._state = zeros(_RING + _LOOSE_SPEED_STEPS)
        self._state[_LOOSE] = not gyroscope
        self._state[_OWN_ROW_MS] = 0 if every_step else _ROW_MS

    def start(self, tick: int, batch_us: int) -> None:
        """Begin, or go on after a gap. `batch_us` is the length of a whole batch."""
        self.stop()
        self._state[_TICK] = self._state[_KNOWN_TICK] = tick
        self._state[_SLOW_SLACK] = self._state[_RECENT] = 0
        self._state[_BATCH_US] = batch_us
        self._state[_JITTER] = _LOOSE_JITTER if self._state[_LOOSE] else _JITTER_AT_FIRST

    def update(self, turned: ptr32, tick: int) -> None:
        """Take a step, as `wheel.resolve` gives it."""
        state = self._state
        rows = _step(state, turned, tick)
        if not rows:
            return
        if rows & _BEGIN:
            self.moving = True
            self._on_row(state[_KNOWN_TICK], 0, 0, 0)
        if rows & _PROGRESS:
            self._row(tick, state[_HEADING])
        elif rows == _REVERSAL and state[_ANGLE]:
            self._row(state[_FURTHEST_TICK], state[_FURTHEST_HEADING])
        elif rows == _END:
            self._settle(state[_SLOW_SLACK if state[_LOOSE] else _SLACK])

    def known_tick(self) -> int:
        """No later row will report movement from before this."""
        return self._state[_KNOWN_TICK]

    def speed(self) -> int:
        return self._per_second(self._state[_SPEED]) if self.moving else 0

    def report(self) -> None:
        """Give a row now, if the wheel is rolling on."""
        state = self._state
        if self.moving and state[_MARK_TICK] == state[_TICK] != state[_KNOWN_TICK]:
            self._row(state[_TICK], state[_HEADING])

    def stop(self) -> None:
        """The steps end."""
        state = self._state
        if self.moving:
            late = state[_LOOSE] and state[_MARK_TICK] == state[_TICK]
            self._settle(state[_SLACK] + late * self.speed() * LAG_WITHOUT_GYROSCOPE_MS * 16 // 125)

    def _per_second(self, speed: int) -> int:
        window = self._state[_BATCH_US] * (_LOOSE_SPEED_STEPS if self._state[_LOOSE] else 1) >> 3
        return (speed * 977 + window // 2) // window

    def _row(self, tick: int, heading: int) -> None:
        state = self._state
        self._on_row(tick, state[_ANGLE], heading, self._per_second(state[_PEAK]))
        state[_HEADING] -= heading
        state[_ANGLE] = state[_PEAK] = 0
        state[_KNOWN_TICK] = tick

    def _settle(self, slack: int) -> None:
        """The last row is where the wheel has come to rest, and not as far as it seemed to go."""
        state = self._state
        if state[_DIRECTION]:
            state[_ANGLE] += slack
            state[_SLACK] -= slack
            state[_SLOW_SLACK] -= slack
        after_ms = min(_SETTLE_MS, ticks.diff(state[_TICK], state[_MARK_TICK]))
        self._row(ticks.add(state[_MARK_TICK], after_ms), state[_HEADING])
        state[_DIRECTION] = state[_SINCE_MARK] = state[_TURN_SINCE_MARK] = state[_MOVING] = 0
        state[_KNOWN_TICK] = state[_TICK]
        state[_RECENT] = 0
        self.moving = False
