"""Seat sensors that are dead, stuck or saturated. Forces are 15 bits; counts are capped."""

import micropython
from micropython import const

from pod.viper import ptr32, zeros

_SATURATED_S = const(3)
_DEAD_S = const(60)
_STUCK_S = const(60)

# Indices into podwire's STATES.
_SOUND = const(0)
_DEAD = const(1)
_STUCK = const(2)
_SATURATED = const(3)

_UPRIGHT = const(21)
_USUAL_TOTAL = const(23)

# The state holds six of each. The first six are the sensors' states.
_CEILING = const(6)
_ANCHOR = const(12)
_CLIPPED = const(18)
_SILENT = const(24)
_HELD = const(30)
_HELD_S = const(36)
_STIRS = const(42)  # how often the readings changed much while this one was held


def new_state(ceilings: "list[int]") -> ptr32:
    state = zeros(_STIRS + 6)
    for sensor, ceiling in enumerate(ceilings):
        state[_CEILING + sensor] = ceiling
    return state


@micropython.viper
def examine(state: ptr32, sheet: ptr32) -> int:
    """Call it once a second. Returns a mask of the sensors whose state has changed."""
    load = sheet[_USUAL_TOTAL]
    stir = 0
    for sensor in range(6):
        value = sheet[sensor] - state[_ANCHOR + sensor]
        if value < 0:
            value = 0 - value
        stir += value
    stirred = stir > load >> 2

    changed = 0
    for sensor in range(6):
        value = sheet[sensor]
        found = _SOUND
        if stirred:
            state[_ANCHOR + sensor] = value

        if value != state[_HELD + sensor] or value <= load >> 5:
            state[_HELD + sensor] = value
            state[_HELD_S + sensor] = 0
            state[_STIRS + sensor] = 0
        else:
            if stirred and state[_STIRS + sensor] < 2:
                state[_STIRS + sensor] += 1
            if state[_HELD_S + sensor] < _STUCK_S:
                state[_HELD_S + sensor] += 1
            if state[_HELD_S + sensor] == _STUCK_S and state[_STIRS + sensor] == 2:
                found = _STUCK

        if value > load >> 9:
            state[_SILENT + sensor] = 0
        elif sheet[_UPRIGHT] and state[_SILENT + sensor] < _DEAD_S:
            state[_SILENT + sensor] += 1
        # A dead sensor's noise is no recovery.
        was_dead = state[sensor] == _DEAD and value <= load >> 6
        if was_dead or state[_SILENT + sensor] == _DEAD_S:
            found = _DEAD

        if value < state[_CEILING + sensor]:
            state[_CLIPPED + sensor] = 0
        elif state[_CLIPPED + sensor] < _SATURATED_S - 1:
            state[_CLIPPED + sensor] += 1
        else:
            found = _SATURATED

        if found != state[sensor]:
            state[sensor] = found
            changed |= 1 << sensor
    return changed
