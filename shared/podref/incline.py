"""The slope under each revolution, without the acceleration of pushes.

Over two turns of the wheel, under a triangular window, the chair's mean acceleration is exactly the
change in mean speed from one turn to the next, however it surges. The rest of what the
accelerometer feels is gravity.
"""

import numpy as np

from podref.mount import Batches
from podref.trace import Array

GRAVITY_M_S2 = 9.80665
LONGEST_S = 16.0
GAP_S = 0.5


def sines(passes_s: Array, batches: Batches, circumference_m: float) -> Array:
    """One for each pass. The first and last of a spell of rolling take their neighbour's."""
    time_s = batches.time_s
    steps_s = np.diff(time_s, prepend=time_s[0])
    gaps = np.cumsum(steps_s > GAP_S + np.median(steps_s))
    # Its mean is taken off first, to keep the digits of a week's double integral.
    offset_g = batches.forward_g.mean()
    force_g = np.clip(batches.forward_g, -1, 1) - offset_g
    once = np.cumsum(force_g * steps_s)
    twice = np.cumsum((once - force_g * steps_s / 2) * steps_s)
    at = np.minimum(np.searchsorted(time_s, passes_s), len(time_s) - 1)
    early_s = time_s[at] - passes_s
    twice_at = twice[at] - once[at] * early_s + force_g[at] * early_s**2 / 2

    taken_s = np.maximum(np.diff(passes_s), 1e-3)
    rates = (np.diff(twice_at) - circumference_m / GRAVITY_M_S2) / taken_s
    found = np.full(len(passes_s), np.nan)
    found[1:-1] = offset_g + 2 * np.diff(rates) / (taken_s[:-1] + taken_s[1:])

    stops = np.flatnonzero((taken_s > LONGEST_S) | (np.diff(gaps[at]) > 0)) + 1
    for spell in np.split(np.arange(len(passes_s)), stops):
        if len(spell) > 2:
            found[spell[0]], found[spell[-1]] = found[spell[1]], found[spell[-2]]
        elif len(spell):
            # Too few to tell speed from slope, but over the long stop that follows, speed cancels.
            last, end_s = spell[-1], passes_s[spell[-1]] + LONGEST_S
            end = min(int(np.searchsorted(time_s, end_s)), len(time_s) - 1)
            watched = time_s[end] >= end_s and gaps[end] == gaps[at[last]]
            found[spell] = watched * (offset_g + (once[end] - once[at[last]]) / LONGEST_S)
    return found
