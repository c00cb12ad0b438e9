"""The axle: the normal of the circle on which "up" moves as the wheel turns.

Chords of that circle are gathered in a scatter matrix, whose thinnest direction is the axle.

chords    Q13, no longer than 2. Each counts as if it were 1 long
scatter   Q20, below 2 ** 27 because it forgets after 128 chords. To be solved, it is brought
          to 14 bits, so that its adjugate stays below 2 ** 29
"""

import micropython
from micropython import const

from pod.kernels.fixed import dot, normalise
from pod.viper import ptr32, zeros

_CHORD_SQUARED = const(13_590_000)  # Q26: 0.45, which is 26 degrees
_NUDGE_SQUARED = const(82_000)  # 2 degrees
_TURN_CHORDS = const(12)
_RISE_MEMORY = const(64)
_STRIKES = const(10)
_CONDITIONED = const(5 << 18)  # Q20: about half a turn
_STEEP = const(9400)  # Q14: 35 degrees
_MISFIT_BITS = const(4)

# The state begins with the axle.
_RISE = const(3)
_LOCKED = const(4)
_CORNER = const(5)  # x, y, z: where the chord begins
_SOLVED_AT = const(8)  # x, y, z
_CHORD = const(11)  # x, y, z
_CHORDS = const(14)
_ASTRAY = const(15)
_RISES = const(16)
_RISE_SUM = const(17)
_SCATTER = const(18)
_MATRIX = const(27)  # the scatter, and what stands in for it while it is thin
_SIZE = const(36)


@micropython.viper
def follow(state: ptr32, up: ptr32) -> bool:
    """Take a step's up. True if it is time to `solve`."""
    x = (up[0] - state[_CORNER]) >> 1
    y = (up[1] - state[_CORNER + 1]) >> 1
    z = (up[2] - state[_CORNER + 2]) >> 1
    square = x * x + y * y + z * z
    whole = square >= _CHORD_SQUARED
    locked = state[_LOCKED]
    if locked and not whole:
        return False
    state[_CHORD] = x
    state[_CHORD + 1] = y
    state[_CHORD + 2] = z
    across = (x * state[0] + y * state[1] + z * state[2]) >> 14
    x = 0
    y = 0
    while x < 3:
        z = (up[x] - state[_SOLVED_AT + x]) >> 1
        y += z * z
        if whole:
            state[_CORNER + x] = up[x]
        x += 1
    if not whole:
        if y < _NUDGE_SQUARED:
            return False
        square = _CHORD_SQUARED

    if locked:
        # A chord that leaves the plane by 20 degrees belongs to no turning wheel.
        if across * across > square >> 3:
            state[_ASTRAY] += 2
            return state[_ASTRAY] >= _STRIKES
        state[_ASTRAY] -= int(state[_ASTRAY] > 0)
        z = state[_RISE_SUM] + ((up[0] * state[0] + up[1] * state[1] + up[2] * state[2]) >> 14)
        if state[_RISES] < _RISE_MEMORY:
            state[_RISES] += 1
        else:
            z -= state[_RISE]
        state[_RISE_SUM] = z
        state[_RISE] = z // state[_RISES]

    # Until it is locked, up itself counts as 1 / 64 of a chord: a short arc then has a level axle.
    square = (1 << 29) // (square >> 9)
    x = 0
    while x < 3:
        across = state[_CHORD + x] * square >> 13
        y = 0
        while y < 3:
            z = state[_SCATTER + 3 * x + y]
            z += (across * state[_CHORD + y] >> 5) - (z >> 7)
            if whole:
                state[_SCATTER + 3 * x + y] = z
            state[_MATRIX + 3 * x + y] = z + (up[x] * up[y] >> 14) * (1 - locked)
            y += 1
        x += 1
    state[_CHORDS] += int(whole)
    return locked == 0 or state[_CHORDS] >= _TURN_CHORDS


def _thinnest(state: ptr32, normal: ptr32) -> int:
    """One step of inverse iteration, from the best column of the matrix's adjugate.

    Returns the Q20 scatter along the plane's thinner direction.
    """
    x = 0
    while (state[_MATRIX] + state[_MATRIX + 4] + state[_MATRIX + 8]) >> x >= 1 << 15:
        x += 1
    xx = state[_MATRIX] >> x
    xy = state[_MATRIX + 1] >> x
    xz = state[_MATRIX + 2] >> x
    yy = state[_MATRIX + 4] >> x
    yz = state[_MATRIX + 5] >> x
    zz = state[_MATRIX + 8] >> x
    aa = yy * zz - yz * yz
    bb = xx * zz - xz * xz
    cc = xx * yy - xy * xy
    along = (aa + bb + cc) // (xx + yy + zz + 1) << x

    ab = xz * yz - xy * zz
    ac = xy * yz - xz * yy
    bc = xy * xz - xx * yz
    y = 0
    x = abs(aa) | abs(bb) | abs(cc) | abs(ab) | abs(ac) | abs(bc)
    while x >> y >= 1 << 14:
        y += 1
    aa, bb, cc = aa >> y, bb >> y, cc >> y
    ab, ac, bc = ab >> y, ac >> y, bc >> y
    x, y, z = aa, ab, ac
    if bb > aa:
        x, y, z = ab, bb, bc
    if cc > aa and cc > bb:
        x, y, z = ac, bc, cc
    normal[0] = aa * x + ab * y + ac * z
    normal[1] = ab * x + bb * y + bc * z
    normal[2] = ac * x + bc * y + cc * z
    return along


class Axle:
    """`state` begins with a Q14 unit vector, which keeps its sign and is zero until the wheel has
    moved. Then come its usual part along up, and whether it is locked: known, and not guessed."""

    def __init__(self) -> None:
        self.state = zeros(_SIZE)
        self._normal = zeros(3)
        self._row = zeros(3)
        self._first = True  # later, the last axle is a better guess than a mere nudge

    def start(self, up: ptr32) -> None:
        """Begin after a gap."""
        for axis in range(3):
            self.state[_CORNER + axis] = self.state[_SOLVED_AT + axis] = up[axis]

    def solve(self, up: ptr32) -> bool:
        """True if that has locked the axle."""
        state, normal = self.state, self._normal
        if state[_ASTRAY] >= _STRIKES:
            self._reset(False)  # the pod has been moved
            return False
        along = _thinnest(state, normal)
        normalise(normal)
        # Jolts around one spot make a plane too, but a level one.
        upright = along > 1024 and (state[_LOCKED] or abs(dot(normal, up)) < _STEEP)
        sign = -1 if dot(normal, state) < 0 else 1
        for axis in range(3):
            state[_SOLVED_AT + axis] = up[axis]
            if upright and (state[_CHORDS] or self._first):
                state[axis] = sign * normal[axis]
        if state[_LOCKED]:
            state[_CHORDS] = 0
            return False
        state[_RISE] = dot(up, state)
        if along >= _CONDITIONED or state[_CHORDS] >= _TURN_CHORDS:
            flat = upright and self._across() <= along >> _MISFIT_BITS
            if (flat and along >= _CONDITIONED) or (not flat and state[_CHORDS] >= _TURN_CHORDS):
                self._reset(flat > 0)
        return state[_LOCKED] > 0

    def _across(self) -> int:
        """The Q20 scatter along the axle."""
        state = self.state
        for axis in range(3):
            for column in range(3):
                self._row[column] = state[_MATRIX + 3 * axis + column]
            self._normal[axis] = dot(self._row, state)
        return dot(self._normal, state)

    def _reset(self, locked: bool) -> None:
        for at in range(_CHORDS, _SCATTER if locked else _MATRIX):
            self.state[at] = 0
        self.state[_LOCKED] = locked
        self._first = False
