"""In-seat movements: the centre of pressure travels 5 cm in 5 s, or the load falls below 0.7.

Times are samples at 4 Hz, lengths Q8 cm, gains Q8 up to 5, and loads Q12. A scaled centre
is kept within +-2 ** 15, so moves are halved and the sum of two squares is below 2 ** 31.
"""

import micropython
from micropython import const

from pod.kernels.fixed import isqrt
from pod.viper import ptr32, zeros

_WINDOW_SAMPLES = const(20)
_PATH = const(1280)
_LOW_LOAD = const(2867)
_PAUSE_SAMPLES = const(4)
_LEAST_STEP = const(77)
_FIRST_NOISE = const(102)
_NOISIEST = const(16383)
_FARTHEST = const(32000)

# The state: the window's steps, and then these.
_PLACE = const(20)
_SUM = const(21)
_NOISE = const(22)  # the median change between samples in Q10, which is the least step in Q8
_GAIN = const(23)  # rightward and forward, like the next two
_BEFORE = const(25)
_ANCHOR = const(27)
AGE = const(29)  # samples since the movement began, or 0
_QUIET = const(30)


def new_state() -> ptr32:
    return zeros(_QUIET + 1)


def gain(full_lean_dm: int, reach: int) -> int:
    """The factor that undoes a cushion's damping, from a Q12 model's full lean and a reach."""
    return min(max(160 * full_lean_dm // reach, 256), 1280)


@micropython.viper
def _scaled(centre: int, gain: int) -> int:
    centre = (centre * gain) >> 8
    if centre > _FARTHEST:
        return _FARTHEST
    if centre < 0 - _FARTHEST:
        return 0 - _FARTHEST
    return centre


def begin(state: ptr32, right: int, forward: int, right_gain: int, forward_gain: int) -> None:
    for index in range(_QUIET + 1):
        state[index] = 0
    state[_NOISE] = _FIRST_NOISE
    state[_GAIN] = right_gain
    state[_GAIN + 1] = forward_gain
    state[_BEFORE] = state[_ANCHOR] = _scaled(right, right_gain)
    state[_BEFORE + 1] = state[_ANCHOR + 1] = _scaled(forward, forward_gain)


@micropython.viper
def step(state: ptr32, right: int, forward: int, load: int, present: bool) -> int:
    """Returns the length of a movement that has ended, and began that and 3 samples ago."""
    moved = 0
    if present:
        right = int(_scaled(right, state[_GAIN]))
        forward = int(_scaled(forward, state[_GAIN + 1]))
        across = (right - state[_BEFORE]) >> 1
        along = (forward - state[_BEFORE + 1]) >> 1
        state[_BEFORE] = right
        state[_BEFORE + 1] = forward
        noise = state[_NOISE]
        if across * across + along * along > (noise * noise) >> 6 and noise < _NOISIEST:
            noise += 1
        elif noise:
            noise -= 1
        state[_NOISE] = noise
        if noise < _LEAST_STEP:
            noise = _LEAST_STEP
        across = (right - state[_ANCHOR]) >> 1
        along = (forward - state[_ANCHOR + 1]) >> 1
        if across * across + along * along > (noise * noise) >> 2:
            moved = 4 * int(isqrt((across * across + along * along) >> 2))
            state[_ANCHOR] = right
            state[_ANCHOR + 1] = forward

    place = state[_PLACE]
    state[_SUM] += moved - state[place]
    state[place] = moved
    place += 1
    if place == _WINDOW_SAMPLES:
        place = 0
    state[_PLACE] = place

    if state[_SUM] > _PATH or load < _LOW_LOAD:
        state[AGE] += 1
        state[_QUIET] = 0
    elif state[AGE]:
        state[AGE] += 1
        state[_QUIET] += 1
        if state[_QUIET] == _PAUSE_SAMPLES:
            length = state[AGE] - _PAUSE_SAMPLES
            state[AGE] = 0
            return length
    return 0


def open_length(state: ptr32) -> int:
    """The length so far of a movement that began `state[AGE]` less 1 samples ago."""
    return state[AGE] and state[AGE] - state[_QUIET]
