"""The power in eight seconds of arm motion, in all directions and along gravity.

Points come at 16 Hz, in counts of 0.488 mg within 2 ** 14. Less their mean and under a Q12 Hann
window they are Q2 counts: 2 ** 17 at most on an axis, and 2 ** 18 for the pair that shares a
transform. Each stage of the FFT halves, so nothing grows, and a product with a Q12 sine stays
within 2 ** 30. Powers are in counts ** 2, where `POWER_OF_G` stands for a mean square of 1 g ** 2.
By Parseval's theorem they add up to 3 * 2 ** 26 at most.
"""

from array import array

import micropython
from micropython import const

from pod.kernels.fixed import normalise
from pod.viper import ptr8, ptr32, zeros

BINS = const(48)
"""Each is 1/8 Hz wide."""
POWER_OF_G = const(787_339)

_POINTS = const(128)
_SECOND = const(48)  # numbers: 16 points of x, y and z
_RING = const(432)  # a second more than the window, since a batch may run past a second's end

# The state opens with x, y and z of the last two cells.
_AT = const(6)
_CELLS = const(7)  # 0 before the first cell, and then odd after an odd number of them
_SECOND_END = const(8)

# fmt: off
_QUARTER_SINE = (
    0, 201, 401, 601, 799, 995, 1189, 1380, 1567, 1751, 1931, 2106, 2276, 2440, 2598, 2751, 2896,
    3035, 3166, 3290, 3406, 3513, 3612, 3703, 3784, 3857, 3920, 3973, 4017, 4052, 4076, 4091, 4096,
)
# fmt: on


class Spectrum:
    def __init__(self) -> None:
        self.total = zeros(BINS)
        """The power up to and including each bin, after `transform`."""
        self.vertical = zeros(BINS)
        self._state = zeros(9)
        self._ring = zeros(_RING)
        self._work = zeros(2 * _POINTS)
        self._mean = zeros(3)
        self._up = zeros(3)
        half = _QUARTER_SINE + tuple(reversed(_QUARTER_SINE[1:-1]))
        self._cosine = array("i", half[32:] + tuple(-value for value in half) + half[:32])
        self._reversed = bytearray(
            sum((point >> bit & 1) << 7 - bit for bit in range(7)) for point in range(_POINTS)
        )

    def reset(self) -> None:
        self._state[_AT] = self._state[_CELLS] = 0

    def add(self, cells: ptr32, count: int) -> bool:
        """Take less than a second of cells. True if they complete a second."""
        return _halve(self._state, self._ring, cells, count)

    def energy(self) -> int:
        """The variance within the last whole second, in counts ** 2, summed over the axes."""
        return _variance(self._ring, (self._state[_SECOND_END] - _SECOND) % _RING)

    def transform(self) -> None:
        """Analyse the last eight whole seconds."""
        ring, work, cosine = self._ring, self._work, self._cosine
        mean, up = self._mean, self._up
        first = (self._state[_SECOND_END] + _SECOND) % _RING
        _gravity(ring, first, cosine, mean, up)
        normalise(up)
        for second_pair in range(2):
            _load(work, ring, first, cosine, self._reversed, mean, up, second_pair)
            _fft(work, cosine)
            _powers(work, self.total, self.vertical, second_pair)


@micropython.viper
def _halve(state: ptr32, ring: ptr32, cells: ptr32, count: int) -> bool:
    completed = False
    at = 0
    while at < 3 * count:
        phase = state[_CELLS]
        out = state[_AT]
        axis = 0
        while axis < 3:
            value = cells[at + axis]
            if phase == 1:
                ring[out + axis] = value + 2 * state[axis] + state[3 + axis] + 2 >> 2
            elif phase == 0:
                state[axis] = value
            state[3 + axis] = state[axis]
            state[axis] = value
            axis += 1
        at += 3
        state[_CELLS] = (phase & 1) + 1
        if phase == 1:
            out = (out + 3) % _RING
            state[_AT] = out
            if out % _SECOND == 0:
                state[_SECOND_END] = out
                completed = True
    return completed


@micropython.viper
def _variance(ring: ptr32, first: int) -> int:
    variance = 0
    axis = 0
    while axis < 3:
        mean = 8
        at = first + axis
        while at < first + _SECOND:
            mean += ring[at]
            at += 3
        mean >>= 4
        while at > first + axis:
            at -= 3
            variance += (ring[at] - mean) * (ring[at] - mean) + 8 >> 4
        axis += 1
    return variance


@micropython.viper
def _gravity(ring: ptr32, at: int, cosine: ptr32, mean: ptr32, up: ptr32):
    # The mean under the window, whose Q13 weights add up to 2 ** 19.
    x = y = z = 16384
    point = 0
    while point < _POINTS:
        weight = 4096 - cosine[point]
        x += ring[at] * weight >> 4
        y += ring[at + 1] * weight >> 4
        z += ring[at + 2] * weight >> 4
        point += 1
        at += 3
        if at == _RING:
            at = 0
    mean[0] = up[0] = x >> 15
    mean[1] = up[1] = y >> 15
    mean[2] = up[2] = z >> 15


@micropython.viper
def _load(
    work: ptr32,
    ring: ptr32,
    at: int,
    cosine: ptr32,
    places: ptr8,
    mean: ptr32,
    up: ptr32,
    second_pair: int,
):
    # Two real signals make a complex one: x with y, then z with the vertical.
    point = 0
    while point < _POINTS:
        real = ring[at] - mean[0]
        imaginary = ring[at + 1] - mean[1]
        if second_pair:
            imaginary = real * up[0] + imaginary * up[1]
            real = ring[at + 2] - mean[2]
            imaginary = imaginary + real * up[2] + 8192 >> 14
        weight = 4096 - cosine[point]
        place = places[point]
        work[place] = real * weight + 1024 >> 11
        work[place + 1] = imaginary * weight + 1024 >> 11
        point += 1
        at += 3
        if at == _RING:
            at = 0


@micropython.viper
def _fft(work: ptr32, cosine: ptr32):
    # Radix 2, in place, on interleaved real and imaginary parts in bit-reversed order.
    low = 0  # named first, to get the last register
    span = 2
    stride = _POINTS // 2
    while stride:
        first = 0
        while first < span:
            angle = first * stride >> 1
            along = cosine[angle]
            across = cosine[angle + 32]
            low = first
            while low < 2 * _POINTS:
                high = low + span
                real = work[high]
                imaginary = work[high + 1]
                turned = real * along - imaginary * across + 2048 >> 12
                imaginary = real * across + imaginary * along + 2048 >> 12
                real = work[low] + turned >> 1
                work[low] = real
                work[high] = real - turned
                real = work[low + 1] + imaginary >> 1
                work[low + 1] = real
                work[high + 1] = real - imaginary
                low = high + span
            first += 2
        span <<= 1
        stride >>= 1


@micropython.viper
def _powers(work: ptr32, total: ptr32, vertical: ptr32, second_pair: int):
    # A bin and its mirror image separate the two signals again.
    one = other = 0
    line = 1
    while line < BINS:
        at = 2 * line
        mirror = 2 * _POINTS - at
        real = work[at] + work[mirror] >> 1
        imaginary = work[at + 1] - work[mirror + 1] >> 1
        one += real * real + imaginary * imaginary + 8 >> 4
        real = work[at + 1] + work[mirror + 1] >> 1
        imaginary = work[at] - work[mirror] >> 1
        other += real * real + imaginary * imaginary + 8 >> 4
        if second_pair:
            total[line] = total[line] + one
            vertical[line] = other
        else:
            total[line] = one + other
        line += 1
