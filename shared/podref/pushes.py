"""Which strokes are pushes, and the windows in which the arm moves.

A bump or a gesture can look like one stroke, so a stroke needs company. The less clearly it stands
out, the more it needs.
"""

import numpy as np

from podref.strokes import BOLD, CLEAR, MURKY
from podref.trace import Array
from podwire.roles.arm import LONGEST_PAUSE_S

_RHYTHM_S = 2.75
_SIMILAR_G = 2.5


def pushes(strokes: Array) -> Array:
    """The time and swing of those rows of `podref.strokes.strokes` that are pushes."""
    time_s, swing_g, grade = strokes.T
    kept = np.zeros(len(strokes), dtype=bool)

    def keep(among: Array, firsts: Array, size: int) -> None:
        rows = np.flatnonzero(among)
        for member in range(size):
            kept[rows[np.flatnonzero(firsts) + member]] = True

    # Five at a steady beat, one of them murky at most, and all that go on with that beat.
    pause_s = np.diff(time_s)
    longer_s = np.maximum(pause_s[:-1], pause_s[1:])
    steady = (longer_s <= _RHYTHM_S) & (5 * np.abs(np.diff(pause_s)) <= longer_s)
    murky = np.cumsum(np.r_[0, grade == MURKY])
    five = steady[:-2] & steady[1:-1] & steady[2:] & (murky[5:] - murky[:-5] <= 1)
    at = np.arange(len(five))
    begun, broken = (np.maximum.accumulate(np.where(when, at, -1)) for when in (five, ~steady[2:]))
    keep(grade > 0, begun > broken, 5)

    # Three clear ones in quick succession.
    clear = grade >= CLEAR
    quick = np.diff(time_s[clear]) <= _RHYTHM_S
    keep(clear, quick[:-1] & quick[1:], 3)

    # Two bold ones, even with a coast between.
    bold = grade == BOLD
    similar = np.abs(np.diff(swing_g[bold])) <= _SIMILAR_G
    keep(bold, similar & (np.diff(time_s[bold]) <= LONGEST_PAUSE_S), 2)
    return np.asarray(strokes[kept, :2])


def windows(pushes_s: Array) -> Array:
    """A row of start, duration and count for each run of pushes without a long pause."""
    firsts = np.flatnonzero(np.diff(pushes_s, prepend=-np.inf) > LONGEST_PAUSE_S)
    counts = np.diff(firsts, append=len(pushes_s))
    starts_s = pushes_s[firsts]
    return np.column_stack([starts_s, pushes_s[firsts + counts - 1] - starts_s, counts])
