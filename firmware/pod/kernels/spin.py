"""Which way is up on a wheel, from an accelerometer alone. See podref.spin.

filter    Q7 counts, below 2 ** 23 with overshoot; its factors are Q7
vectors   Q16 g, below 2 ** 23; directions are Q14
rate      Q8 radians a second, below 27 because a chord counts as 2 g at most; its square is Q5
pull      Q26 g for each (radian a second) squared, held within 0.04
"""

import micropython
from micropython import const

from pod.kernels.fixed import dot, normalise
from pod.kernels.vector import add, copy, cross
from pod.viper import ptr32, zeros

_BATCH = const(8)
_G = const(1 << 16)
_CUTOFF = const(22)  # 3 Hz at 104 Hz
_DAMPING = const(29)
_MAX_PULL = const(2_684_000)
_SHORT_CHORDS = const(2621)  # Q16: 0.04 g squared
_SLOW_BEND = const(3146)  # Q14 sines
_FAST_BEND = const(5033)
_LITTLE_STRAY = const(4915)  # Q14 g
_MUCH_STRAY = const(7373)
_CENTRE_DAMPING = const(22_938)  # Q14


@micropython.viper
def _low_pass(samples: ptr32, count: int, level: ptr32, slope: ptr32, out: ptr32):
    """A second-order Butterworth filter, as a mass on a damped spring."""
    axis = 0
    while axis < 3:
        value = level[axis]
        change = slope[axis]
        at = 3 + axis
        while at < 6 * count:
            change += (((samples[at] << 7) - value) * _CUTOFF - change * _DAMPING + 64) >> 7
            value += (change * _CUTOFF + 64) >> 7
            at += 6
        level[axis] = value
        slope[axis] = change
        out[axis] = value >> 2
        axis += 1


def _direction(unit: ptr32, vector: ptr32) -> int:
    """Returns the vector's length."""
    copy(unit, vector)
    normalise(unit)
    return dot(vector, unit)


def _ramp(value: int, low: int, high: int) -> int:
    """From 0 to 1 in Q14."""
    return (min(max(value, low), high) - low << 14) // (high - low)


class Spin:
    """`up` is a Q14 unit vector, about two batches late."""

    def __init__(self) -> None:
        self.up = zeros(3)
        self._level = zeros(3)
        self._slope = zeros(3)
        self._newest = zeros(3)
        self._accel = zeros(3)
        self._chord = zeros(3)
        self._heading = zeros(3)  # the chord's direction
        self._bend = zeros(3)
        self._centre = zeros(3)
        self._drift = zeros(3)
        self._pull = zeros(3)
        self._a = zeros(3)
        self._b = zeros(3)
        self._nothing = zeros(3)
        self._chord_length = 0
        self._rate = 0
        self._stray = 0

    def start(self, samples: ptr32, count: int) -> None:
        """Begin at the mean of a batch. The pull is kept."""
        for axis in range(3):
            total = 0
            for sample in range(count):
                total += samples[6 * sample + 3 + axis]
            self._level[axis] = (total << 7) // count
            self._accel[axis] = self._centre[axis] = self._level[axis] >> 2
            self._drift[axis] = 0
            self._slope[axis] = self._chord[axis] = self._heading[axis] = self._bend[axis] = 0
        self._chord_length = self._rate = self._stray = 0
        _direction(self.up, self._accel)

    def update(self, samples: ptr32, count: int, period_us: int) -> bool:
        """True if `up` is new."""
        _low_pass(samples, count, self._level, self._slope, self._newest)
        if count < _BATCH:
            return False  # chords must be evenly spaced
        self._take_off_pull(_BATCH * period_us)

        # How the chords bend.
        turn = self._b
        copy(turn, self._heading)
        lengths = min(self._chord_length >> 8, 4096)
        add(self._chord, self._newest, self._accel, -1, 0)
        self._chord_length = _direction(self._heading, self._chord)
        lengths = min(lengths * min(self._chord_length >> 8, 4096), _SHORT_CHORDS)
        cross(turn, turn, self._heading)
        add(turn, self._nothing, turn, (lengths << 14) // _SHORT_CHORDS, 14)
        add(turn, turn, self._bend, -1, 0)
        add(self._bend, self._bend, turn, 1, 2)

        bend = _direction(turn, self._bend) >> 14
        if bend > _SLOW_BEND:  # the bend is along the axle, and the pull is not
            add(self._pull, self._pull, turn, -dot(self._pull, turn) >> 6, 10)
        self._take_off_centre(bend)
        copy(self._accel, self._newest)
        return True

    def _take_off_centre(self, bend: int) -> None:
        outward = self._a
        corner = max(bend, _SLOW_BEND) * 3 // 10
        add(self._centre, self._centre, self._drift, corner, 14)
        add(outward, self._accel, self._centre, -1, 0)
        add(outward, outward, self._drift, -_CENTRE_DAMPING, 14)
        add(self._drift, self._drift, outward, corner, 14)

        self._stray += (abs(_direction(self._b, self._accel) - _G) >> 2) - self._stray >> 3
        trust = _ramp(bend, _SLOW_BEND, _FAST_BEND) * _ramp(self._stray, _LITTLE_STRAY, _MUCH_STRAY)
        if trust:
            normalise(outward)
            add(outward, outward, self.up, -1, 0)
            add(self.up, self.up, outward, trust >> 14, 14)
            normalise(self.up)

    def _take_off_pull(self, step_us: int) -> None:
        gravity = self._a
        pull = self._pull
        self._rate += ((min(self._chord_length, 2 * _G) >> 2) * 15625 // step_us - self._rate) >> 1
        square = self._rate * self._rate >> 11
        add(gravity, self._accel, pull, -square, 15)
        _direction(self.up, gravity)

        # Learn from how far that is from 1 g: by half each radian, and only where the pull tells.
        share = (square << 15) // ((square * square >> 10) + 256)
        share = share * min(256, self._rate * step_us // 2_000_000) >> 8
        add(gravity, gravity, self.up, -4, 0)
        add(pull, pull, gravity, share, 10)
        if share and _direction(self._b, pull) > _MAX_PULL:
            add(pull, self._nothing, self._b, _MAX_PULL >> 14, 0)
