"""In-seat movements: the centre of pressure travels 5 cm in 5 s, or the load falls below 0.7.

Times are samples at 4 Hz, lengths Q8 cm, gains Q8 up to 5, and loads Q12. A scaled centre
is kept within +-2 ** 15, so moves are halved and the sum of two squares is below 2 ** 31.
"""

import micropython
from micropython import const

from pod.viper import ptr32, zeros

_WINDOW_SAMPLES = const(20)
_PATH = const(1280)
_LOW_LOAD = const(2867)
_PAUSE_SAMPLES = const(4)
_LEAST_SLACK = const(16)
_FIRST_NOISE = const(102)
_NOISIEST = const(16383)
_FARTHEST = const(32000)

_RIGHT_CM = const(13)
_PRESENT = const(19)
_LOAD = const(22)
_REACH = const(42)

# The state: the window's steps, and then these.
_PLACE = const(20)
_SUM = const(21)
_NOISE = const(22)  # the median change between samples, in Q10
_GAIN = const(23)  # rightward and forward, like the next two
_BEFORE = const(25)
_DRAGGED = const(27)
AGE = const(29)  # samples since the movement began, or 0
_QUIET = const(30)
WATCHING = const(31)


def new_state() -> ptr32:
    return zeros(WATCHING + 1)


def begin(state: ptr32, sheet: ptr32, full_lean_dm: int) -> None:
    """The gains undo a cushion's damping: a Q12 model's full lean over this sitter's reach."""
    for index in range(WATCHING):
        state[index] = 0
    state[WATCHING], state[_NOISE] = 1, _FIRST_NOISE
    for axis in range(2):
        reach = sheet[_REACH + 2] if axis else (sheet[_REACH] + sheet[_REACH + 1]) >> 1
        gain = state[_GAIN + axis] = min(max(160 * full_lean_dm // reach, 256), 1280)
        centre = min(max(sheet[_RIGHT_CM + axis] * gain >> 8, -_FARTHEST), _FARTHEST)
        state[_BEFORE + axis] = state[_DRAGGED + axis] = centre


@micropython.viper
def travel(state: ptr32, sheet: ptr32) -> int:
    """Returns the length of a movement that has ended, and began that and 3 samples ago."""
    if state[WATCHING] == 0:
        return 0
    moved = 0
    if sheet[_PRESENT]:
        # The centre drags a point behind it on a slack tie.
        noise = state[_NOISE]
        slack = (5 * noise + 8) >> 4
        if slack < _LEAST_SLACK:
            slack = _LEAST_SLACK
        jitter = 0  # a quarter of the squared change
        for axis in range(2):
            centre = (sheet[_RIGHT_CM + axis] * state[_GAIN + axis]) >> 8
            if centre > _FARTHEST:
                centre = _FARTHEST
            elif centre < 0 - _FARTHEST:
                centre = 0 - _FARTHEST
            step = centre - state[_BEFORE + axis]
            jitter += (step >> 1) * ((step + 1) >> 1)
            state[_BEFORE + axis] = centre
            step = centre - state[_DRAGGED + axis]
            if step > slack:
                state[_DRAGGED + axis] = centre - slack
                step -= slack
            elif step < 0 - slack:
                state[_DRAGGED + axis] = centre + slack
                step = 0 - slack - step
            else:
                continue
            if step > 2 * _PATH:
                step = 2 * _PATH  # any more makes no difference
            if moved:
                # The hypotenuse within 0.3%: a guess within 7%, and one step of Newton's.
                guess = step + (3 * moved >> 3)
                if moved > step:
                    guess = moved + (3 * step >> 3)
                step = (guess + (moved * moved + step * step) // guess + 1) >> 1
            moved = step
        if jitter > (noise * noise) >> 6 and noise < _NOISIEST:
            state[_NOISE] = noise + 1
        elif noise:
            state[_NOISE] = noise - 1

    place = state[_PLACE]
    state[_SUM] += moved - state[place]
    state[place] = moved
    place += 1
    if place == _WINDOW_SAMPLES:
        place = 0
    state[_PLACE] = place

    if state[_SUM] > _PATH or sheet[_LOAD] < _LOW_LOAD:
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
