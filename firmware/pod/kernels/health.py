"""Seat sensors that are dead, stuck or saturated. Forces are 15 bits; counters stop at their mark."""

import micropython
from micropython import const

from pod.viper import ptr32, zeros

_SATURATED_SAMPLES = const(8)
_DEAD_SAMPLES = const(240)
_STUCK_SAMPLES = const(240)

# Indices into podwire's STATES.
_SOUND = const(0)
_DEAD = const(1)
_STUCK = const(2)
_SATURATED = const(3)

# The state holds six of each. The first six are the sensors' states.
_CEILING = const(6)
_ANCHOR = const(12)
_CLIPPED = const(18)
_SILENT = const(24)
_HELD = const(30)
_HELD_SAMPLES = const(36)
_STIRS = const(42)  # how often the readings changed much while this one was held


def new_state(ceilings: "list[int]") -> ptr32:
    state = zeros(_STIRS + 6)
    for sensor, ceiling in enumerate(ceilings):
        state[_CEILING + sensor] = ceiling
    return state


@micropython.viper
def step(state: ptr32, force: ptr32, load: int, upright: bool) -> int:
    """Returns a mask of the sensors whose state has changed. `load` is the sitter's usual total."""
    stir = 0
    for sensor in range(6):
        value = force[sensor] - state[_ANCHOR + sensor]
        if value < 0:
            value = 0 - value
        stir += value
    stirred = stir > load >> 2

    changed = 0
    for sensor in range(6):
        value = force[sensor]
        found = _SOUND
        if stirred:
            state[_ANCHOR + sensor] = value

        if value != state[_HELD + sensor] or value <= load >> 5:
            state[_HELD + sensor] = value
            state[_HELD_SAMPLES + sensor] = state[_STIRS + sensor] = 0
        else:
            if stirred and state[_STIRS + sensor] < 2:
                state[_STIRS + sensor] += 1
            if state[_HELD_SAMPLES + sensor] < _STUCK_SAMPLES:
                state[_HELD_SAMPLES + sensor] += 1
            if state[_HELD_SAMPLES + sensor] == _STUCK_SAMPLES and state[_STIRS + sensor] == 2:
                found = _STUCK

        if value > load >> 9:
            state[_SILENT + sensor] = 0
        elif upright and state[_SILENT + sensor] < _DEAD_SAMPLES:
            state[_SILENT + sensor] += 1
        # A dead sensor's noise is no recovery.
        was_dead = state[sensor] == _DEAD and value <= load >> 6
        if was_dead or state[_SILENT + sensor] == _DEAD_SAMPLES:
            found = _DEAD

        if value < state[_CEILING + sensor]:
            state[_CLIPPED + sensor] = 0
        elif state[_CLIPPED + sensor] < _SATURATED_SAMPLES - 1:
            state[_CLIPPED + sensor] += 1
        else:
            found = _SATURATED

        if found != state[sensor]:
            state[sensor] = found
            changed |= 1 << sensor
    return changed
