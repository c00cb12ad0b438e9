"""Swings of the magnetic field: each axis's turning points, with hysteresis. See podref.swings.

field     Q4 counts (274 a microtesla), within 2 ** 20 even after the hard iron is taken off
shares    Q9, so that a difference times a share stays below 2 ** 30
ages      milliseconds since something happened. They stop at 2 ** 24, so no tick can wrap in them
"""

import micropython
from micropython import const

from pod.kernels.fixed import isqrt
from pod.viper import ptr32, zeros

QUICK_MS = const(64)
_SLOW_MS = const(1000)
_NARROW_PULSE_MS = const(75)
_HURRIED_MS = const(1200)
_IGNORED_MS = const(3000)
_OLD_MS = const(1 << 24)

# Three numbers each. The field's strength is the fourth of the first two.
_QUICK = const(0)
_SLOW = const(4)
_HIGH = const(8)
_LOW = const(11)
_FOOT = const(14)
_VALUE = const(17)
_DIRECTION = const(21)
LEAD = const(24)
STIR = const(27)
SIZE = const(30)
TURNED_AGE = const(33)
SWUNG_AGE = const(36)
# One each.
PULSE_AGE = const(39)
_ANY_AGE = const(40)
_NARROW_AGE = const(41)
_LIVELY_AGE = const(42)
CALM_AGE = const(43)
_IGNORED = const(44)
_THRESHOLD = const(45)


def start(threshold: int) -> ptr32:
    """The state, for a threshold in Q4 counts."""
    state = zeros(_THRESHOLD + 1)
    for age in range(SWUNG_AGE, _IGNORED):
        state[age] = _OLD_MS
    state[_THRESHOLD] = threshold
    return state


@micropython.viper
def update(state: ptr32, field: ptr32, step_ms: int, on_swing: object):
    """Take a sample; the first has a step of 0. Calls `on_swing(axis, direction, height)`."""
    at = TURNED_AGE
    value = 0
    away = 0
    while at < _IGNORED:
        if state[at] < _OLD_MS:
            state[at] += step_ms
        at += 1

    # The quick and the slow mean of each axis, and of the strength.
    for at in range(3):
        value = field[at]
        state[_VALUE + at] = value << 4
        away += (value >> 2) * (value >> 2)
    state[_VALUE + 3] = int(isqrt(away)) << 6
    if step_ms > _SLOW_MS:
        step_ms = _SLOW_MS
    quick_share = (step_ms << 9) // (QUICK_MS + step_ms)
    slow_share = (step_ms << 9) // (_SLOW_MS + step_ms)
    if step_ms == 0:
        quick_share = 512
        slow_share = 512
        for at in range(9):
            state[_HIGH + at] = state[_VALUE + at % 3]
    for at in range(4):
        value = state[_VALUE + at]
        state[_QUICK + at] += ((value - state[_QUICK + at]) * quick_share + 256) >> 9
        state[_SLOW + at] += ((value - state[_SLOW + at]) * slow_share + 256) >> 9

    # The peaks of three distances from those means. The hysteresis follows the last of them.
    hysteresis = 0
    lively = False
    for at in range(9):
        if at < 3:
            away = state[_VALUE + at] - state[_QUICK + at]
        elif at < 6:
            away = state[_QUICK + 3] - state[_SLOW + 3]
        else:
            away = state[_VALUE - 6 + at] - state[_SLOW - 6 + at]
        if away < 0:
            away = 0 - away
        value = state[LEAD + at]
        if away > value:
            state[LEAD + at] = away
        if at < 3 and 4 * away > state[_THRESHOLD]:
            state[CALM_AGE] = 0
        if at >= 6:
            if value > hysteresis:
                hysteresis = value
            if away > state[_THRESHOLD]:
                lively = True
    if state[_NARROW_AGE] < _HURRIED_MS:
        hysteresis >>= 4
    else:
        hysteresis //= 3
    if hysteresis < state[_THRESHOLD]:
        hysteresis = state[_THRESHOLD]

    # The extremes leak, by 2 uT a second, so that neither noise nor drift adds up to a swing.
    leak = (step_ms * 35 + 32) >> 6
    for at in range(3):
        value = state[_VALUE + at]
        direction = state[_DIRECTION + at]
        high = state[_HIGH + at] - leak
        low = state[_LOW + at] + leak
        if value >= high:
            high = value
            if direction > 0:
                state[TURNED_AGE + at] = 0
        if value <= low:
            low = value
            if direction <= 0:
                state[TURNED_AGE + at] = 0
        state[_HIGH + at] = high
        state[_LOW + at] = low
        if direction <= 0 and value - low > hysteresis:
            direction = 1
            high = low
        elif direction >= 0 and high - value > hysteresis:
            direction = -1
        else:
            continue

        on_swing(at, direction, high - state[_FOOT + at])  # type: ignore[operator]
        if state[SWUNG_AGE + at] < _NARROW_PULSE_MS:
            state[_NARROW_AGE] = 0
        state[_DIRECTION + at] = direction
        state[_FOOT + at] = high
        state[_HIGH + at] = value
        state[_LOW + at] = value
        state[LEAD + at] = 0
        state[STIR + at] = 0
        state[TURNED_AGE + at] = 0
        state[SWUNG_AGE + at] = 0
        state[_ANY_AGE] = 0
        state[_IGNORED] = 0
        for away in range(SIZE, SIZE + 3):
            state[away] -= state[away] >> 4

    # After a passing loudspeaker, the hysteresis is too wide for the magnet.
    if lively and state[_ANY_AGE] > _IGNORED_MS and state[_LIVELY_AGE] > _SLOW_MS:
        state[_LIVELY_AGE] = 0
        if state[_IGNORED]:
            for at in range(SIZE, SIZE + 3):
                state[at] >>= 2
        state[_IGNORED] = 1
