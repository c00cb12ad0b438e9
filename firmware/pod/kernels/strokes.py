"""Strokes of the arm, found as they happen. podref/strokes.py explains the method.

Cells are in counts of 0.488 mg, within 2 ** 14. The sums of the filters' impulse responses bound
each axis: smooth 1.11, rough 1.48, motion 1.65 and velocity 1.98 times that, so all stay below
2 ** 15, and any of those vectors is shorter than 2 ** 16. Hence:

- biquads have Q13 coefficients, and their sums stay below 2 ** 30;
- gravity is kept in Q4 counts and velocity in Q3, so that neither sticks;
- a vector along a Q14 unit vector is below 2 ** 30, and is kept in Q4 counts;
- covariances and other squares are in units of 4 counts ** 2, below 2 ** 30.
"""

import micropython
from micropython import const

from pod.kernels.fixed import dot, isqrt, normalise
from pod.viper import ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

MURKY = const(1)
FAINT = const(2)
CLEAR = const(3)
BOLD = const(4)

_SHORTEST = const(12)  # cells between strokes
_LEAST_CREST = const(984)  # 0.03 g
_RESTING = const(420)  # (0.02 g) ** 2

# Each of these holds x, y and z.
_INPUT = const(0)
_INPUT_BEFORE = const(3)
_SMOOTH = const(6)
_SMOOTH_BEFORE = const(9)
_ROUGH = const(12)
_ROUGH_BEFORE = const(15)
_GRAVITY = const(18)
_MOTION = const(21)
_VELOCITY = const(24)
_SPREAD = const(27)  # three rows

_ENVELOPE = const(36)
_AHEAD = const(37)
_JOLT = const(38)
_HIGH = const(39)
_LOW = const(40)
_SHAKE = const(41)
_LEVEL = const(42)
_CREST = const(43)
_CREST_CELL = const(44)
_NEXT_CELL = const(45)
_DISARMED = const(46)
_CELL = const(47)
_STRAIGHT = const(48)  # whether most of the motion keeps to the main direction
_FLOOR = const(49)


class Strokes:
    """Calls `on_stroke(cell, swing, grade)`, with cells counted from the last reset."""

    def __init__(self, floor_counts: int, on_stroke: "Callable[[int, int, int], None]") -> None:
        self._on_stroke = on_stroke
        self._state = zeros(_FLOOR + 1)
        self._state[_FLOOR] = floor_counts
        self._axis = zeros(3)
        self._up = zeros(3)

    def reset(self) -> None:
        for index in range(_FLOOR):
            self._state[index] = 0

    def update(self, cells: ptr32, count: int) -> None:
        state, axis, up = self._state, self._axis, self._up
        for cell in range(count):
            _filter(state, cells, 3 * cell)
            if not state[_CELL] & 3:
                self._steer()
            if _follow(state, axis, up):
                self._end_crest()

    def _steer(self) -> None:
        """One step of power iteration on the velocity's covariance. `up` lends its room."""
        state, axis, up = self._state, self._axis, self._up
        whole = _spread(state, axis, up)
        axis[0], axis[1], axis[2] = up[0], up[1], up[2]
        if whole >= _RESTING and normalise(axis):
            state[_STRAIGHT] = dot(up, axis) >= 11 * (whole >> 4)
        else:
            axis[0], axis[1], axis[2] = 5898, 7864, 13107
            state[_STRAIGHT] = 0
        up[0], up[1], up[2] = state[_GRAVITY], state[_GRAVITY + 1], state[_GRAVITY + 2]
        normalise(up)

    def _end_crest(self) -> None:
        state = self._state
        swing = state[_HIGH] + state[_LOW] + 8 >> 4
        grade = _grade(state, swing)
        if grade and state[_CREST_CELL] >= state[_NEXT_CELL]:
            state[_NEXT_CELL] = state[_CREST_CELL] + _SHORTEST
            self._on_stroke(state[_CREST_CELL], swing, grade)
        state[_HIGH] = state[_LOW] = state[_LEVEL] = state[_JOLT] = state[_CREST] = 0


@micropython.viper
def _follow(state: ptr32, axis: ptr32, up: ptr32) -> bool:
    # Along the main direction of motion, and across gravity.
    accel = speed = shake = lift = level = part = 0
    while part < 3:
        value = state[_MOTION + part]
        accel += value * axis[part]
        lift += value * up[part]
        level += value * value >> 2
        speed += (state[_VELOCITY + part] + 4 >> 3) * axis[part]
        shake += state[_ROUGH + part] * axis[part]
        part += 1
    accel >>= 10
    speed >>= 10
    lift >>= 15
    if shake < 0:
        shake = 0 - shake

    # Extremes that fade, and the vibration's mean square, with a memory of 64 cells.
    part = _ENVELOPE
    while part <= _LOW:
        state[part] = state[part] - (state[part] + 32 >> 6)
        part += 1
    if speed > state[_ENVELOPE]:
        state[_ENVELOPE] = speed
    elif 0 - speed > state[_ENVELOPE]:
        state[_ENVELOPE] = 0 - speed
    if shake >> 10 > state[_JOLT]:
        state[_JOLT] = shake >> 10
    if accel > state[_HIGH]:
        state[_HIGH] = accel
    elif 0 - accel > state[_LOW]:
        state[_LOW] = 0 - accel
    level -= lift * lift
    value = state[_LEVEL] - (state[_LEVEL] >> 5) + (state[_LEVEL] >> 12)
    if level < value:
        level = value
    state[_LEVEL] = level
    shake = shake + 16384 >> 15
    state[_SHAKE] = state[_SHAKE] + (shake * shake - state[_SHAKE] + 32 >> 6)

    # The axis points the way that a lone stroke goes.
    if speed > state[_AHEAD]:
        state[_AHEAD] = speed
    elif state[_CREST] == 0 and speed + 3 * state[_AHEAD] < 0 and speed + _LEAST_CREST < 0:
        for part in range(3):
            axis[part] = 0 - axis[part]
        value = state[_HIGH]
        state[_HIGH] = state[_LOW]
        state[_LOW] = value
        speed = 0 - speed
        state[_AHEAD] = speed
        state[_DISARMED] = 0

    # A crest ends when the velocity changes sign.
    threshold = state[_ENVELOPE] * 3 >> 3
    if threshold < _LEAST_CREST:
        threshold = _LEAST_CREST
    ended = False
    if state[_DISARMED] == 0 and speed > threshold and speed > state[_CREST]:
        state[_CREST] = speed
        state[_CREST_CELL] = state[_CELL]
    elif state[_CREST] != 0 and speed < 0:
        state[_DISARMED] = 1
        ended = True
    if 0 - 2 * speed > threshold:
        state[_DISARMED] = 0
    state[_CELL] = state[_CELL] + 1
    return ended


@micropython.viper
def _filter(state: ptr32, cells: ptr32, at: int):
    part = 0
    while part < 3:
        value = cells[at + part]
        if state[_CELL] == 0:
            state[_INPUT + part] = state[_INPUT_BEFORE + part] = value
            state[_SMOOTH + part] = state[_SMOOTH_BEFORE + part] = value
            state[_GRAVITY + part] = value << 4
        middle = 2 * state[_INPUT + part]
        ends = value + state[_INPUT_BEFORE + part]
        state[_INPUT_BEFORE + part] = state[_INPUT + part]
        state[_INPUT + part] = value

        # Second-order Butterworth filters: a high-pass at 5 Hz and a low-pass at 3.5 Hz.
        last = state[_ROUGH + part]
        value = 4013 * (ends - middle) + 5732 * last - 2126 * state[_ROUGH_BEFORE + part]
        state[_ROUGH_BEFORE + part] = last
        state[_ROUGH + part] = value + 4096 >> 13
        last = state[_SMOOTH + part]
        value = 642 * (ends + middle) + 8743 * last - 3119 * state[_SMOOTH_BEFORE + part]
        value = value + 4096 >> 13
        state[_SMOOTH_BEFORE + part] = last
        state[_SMOOTH + part] = value

        last = state[_GRAVITY + part]
        last += value - (last + 8 >> 4)
        state[_GRAVITY + part] = last
        value -= last + 8 >> 4
        state[_MOTION + part] = value
        last = state[_VELOCITY + part]
        state[_VELOCITY + part] = last + 2 * value - (last + 4 >> 3)
        part += 1


@micropython.viper
def _spread(state: ptr32, axis: ptr32, product: ptr32) -> int:
    # Update the velocity's covariance and multiply the axis by it. Returns its trace.
    row = 0
    while row < 3:
        high = low = column = 0
        while column < 3:
            at = _SPREAD + 3 * row + column
            value = (state[_VELOCITY + row] + 8 >> 4) * (state[_VELOCITY + column] + 8 >> 4)
            value = state[at] + (value - state[at] + 8 >> 4)
            state[at] = value
            high += (value >> 14) * axis[column]
            low += (value & 0x3FFF) * axis[column]
            column += 1
        product[row] = high + (low + 8192 >> 14)
        row += 1
    return state[_SPREAD] + state[_SPREAD + 4] + state[_SPREAD + 8]


def _grade(state: ptr32, swing: int) -> int:
    floor, rough, jolt = state[_FLOOR], 2 * isqrt(state[_SHAKE]), state[_JOLT] >> 4
    level = 32 * isqrt(state[_LEVEL])
    across = level >= 5 * swing
    if swing < floor or swing < 3 * rough or (not across and 2 * swing < 3 * jolt):
        return 0
    if swing < 3 * floor and swing < 9 * rough and not (state[_STRAIGHT] and level >= 6 * swing):
        return MURKY if swing < 6 * rough else FAINT
    if swing < 5 * rough or 2 * swing < (5 if across else 8) * jolt:
        return FAINT
    return CLEAR if 2 * swing < 3 * floor else BOLD
