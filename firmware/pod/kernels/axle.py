"""The axle: the normal of the circle on which "up" moves as the wheel turns.

Chords of that circle are gathered in a scatter matrix, whose thinnest direction is the axle.

chords    Q14, no longer than 1
scatter   Q20, below 2 ** 27 because it forgets after 128 chords. To be solved, it is brought
          to 14 bits, so that its adjugate stays below 2 ** 29
"""

import micropython
from micropython import const

from pod.kernels.fixed import dot, normalise
from pod.kernels.vector import add, copy, distance_squared
from pod.viper import ptr32, zeros

_CHORD_SQUARED = const(13_590_000)  # Q26: 0.45, which is 26 degrees
_NUDGE_SQUARED = const(82_000)  # 2 degrees
_PER_CHORD = const(36409)  # Q14: 1 / 0.45
_TURN_CHORDS = const(12)
_SOLVE_EVERY = const(6)
_RISE_MEMORY = const(64)
_ASTRAY = const(5734)  # Q14: a chord this far out of the plane belongs to no turning wheel
_STRIKES = const(10)
_CONDITIONED = const(5 << 18)  # Q20: about half a turn
_MISFIT_BITS = const(4)


@micropython.viper
def _gather(out: ptr32, scatter: ptr32, forget_bits: int, chord: ptr32, weight_bits: int):
    row = 0
    while row < 3:
        column = 0
        while column < 3:
            entry = scatter[3 * row + column]
            entry -= (entry >> forget_bits) - (chord[row] * chord[column] >> (8 + weight_bits))
            out[3 * row + column] = entry
            column += 1
        row += 1


@micropython.viper
def _solve(m: ptr32, normal: object, spread: ptr32):
    """One step of inverse iteration, from the adjugate's best column. `spread` gets Q20 measures
    of the scatter along the plane's thinner direction, and across the plane."""
    shift = 0
    while (m[0] + m[4] + m[8]) >> shift >= 1 << 15:
        shift += 1
    xx = m[0] >> shift
    yy = m[4] >> shift
    zz = m[8] >> shift
    xy = m[1] >> shift
    xz = m[2] >> shift
    yz = m[5] >> shift
    m[0] = yy * zz - yz * yz
    m[4] = xx * zz - xz * xz
    m[8] = xx * yy - xy * xy
    m[1] = xz * yz - xy * zz
    m[2] = xy * yz - xz * yy
    m[5] = xy * xz - xx * yz
    m[3] = m[1]
    m[6] = m[2]
    m[7] = m[5]
    spread[0] = (m[0] + m[4] + m[8]) // (xx + yy + zz + 1) << shift

    best = 0
    if m[4] > m[0]:
        best = 1
    if m[8] > m[4 * best]:
        best = 2
    down = 0
    while m[4 * best] >> down >= 1 << 14:
        down += 1
    x = m[best] >> down
    y = m[3 + best] >> down
    z = m[6 + best] >> down
    row = 0
    while row < 3:
        at = 3 * row
        normal[row] = (m[at] >> down) * x + (m[at + 1] >> down) * y + (m[at + 2] >> down) * z
        row += 1
    normalise(normal)

    x = int(normal[0])
    y = int(normal[1])
    z = int(normal[2])
    across = x * ((xx * x + xy * y + xz * z) >> 14) + y * ((xy * x + yy * y + yz * z) >> 14)
    spread[1] = (across + z * ((xz * x + yz * y + zz * z) >> 14)) >> 14 << shift


class Axle:
    """`vector` is a Q14 unit vector, or zero until the wheel has moved. It keeps its sign.

    `rise` is its Q14 part along up. Until it is `locked`, it rests on the belief that it is level.
    """

    def __init__(self) -> None:
        self.vector = zeros(3)
        self.rise = 0
        self.locked = False
        self._scatter = zeros(9)
        self._matrix = zeros(9)
        self._corner = zeros(3)
        self._solved_at = zeros(3)
        self._chord = zeros(3)
        self._spread = zeros(2)
        self._chords = self._strikes = self._rises = 0

    def start(self, up: ptr32) -> None:
        """Begin after a gap."""
        copy(self._corner, up)
        copy(self._solved_at, up)

    def update(self, up: ptr32) -> None:
        chord = self._chord
        if distance_squared(up, self._corner) >= _CHORD_SQUARED:
            add(chord, up, self._corner, -1, 0)
            copy(self._corner, up)
            normalise(chord)
            if self.locked:
                self._refine(up)
            else:
                self._learn(up)
        elif not self.locked and distance_squared(up, self._solved_at) >= _NUDGE_SQUARED:
            add(chord, up, self._corner, -1, 0)
            add(chord, chord, chord, _PER_CHORD - 16384, 14)
            _gather(self._matrix, self._scatter, 31, chord, 0)
            self._guess(self._matrix, up)

    def _learn(self, up: ptr32) -> None:
        _gather(self._scatter, self._scatter, 7, self._chord, 0)
        self._chords += 1
        self._guess(self._scatter, up)
        if self._spread[1] > self._spread[0] >> _MISFIT_BITS:
            if self._chords >= _TURN_CHORDS:
                self._forget()
        elif self._spread[0] >= _CONDITIONED:
            self.locked = True
            self._chords = self._strikes = self._rises = 0

    def _refine(self, up: ptr32) -> None:
        if abs(dot(self._chord, self.vector)) > _ASTRAY:
            self._strikes += 2
            if self._strikes >= _STRIKES:
                self._forget()  # the pod has been moved
            return
        self._strikes = max(0, self._strikes - 1)
        _gather(self._scatter, self._scatter, 7, self._chord, 0)
        self._chords = (self._chords + 1) % _SOLVE_EVERY
        if not self._chords:
            _gather(self._matrix, self._scatter, 31, up, 20)
            self._adopt()
        self._rises = min(self._rises + 1, _RISE_MEMORY)
        self.rise += (dot(up, self.vector) - self.rise + self._rises // 2) // self._rises

    def _guess(self, scatter: ptr32, up: ptr32) -> None:
        # Up itself counts as 1 / 64 of a chord: that settles a short arc as a level axle.
        _gather(self._matrix, scatter, 31, up, 6)
        self._adopt()
        self.rise = dot(up, self.vector)
        copy(self._solved_at, up)

    def _adopt(self) -> None:
        normal = self._chord
        _solve(self._matrix, normal, self._spread)
        if self._spread[0] > 1024:
            add(self.vector, normal, normal, -2 if dot(normal, self.vector) < 0 else 0, 0)

    def _forget(self) -> None:
        for entry in range(9):
            self._scatter[entry] = 0
        self._chords = 0
        self.locked = False
