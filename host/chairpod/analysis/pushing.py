"""Which of the arm's strokes and rhythms moved the chair. docs/arm.md gives the rules."""

import numpy as np

from chairpod.analysis import chair
from chairpod.analysis.arm import Arm, arm
from chairpod.analysis.coasting import slows
from chairpod.analysis.intervals import Intervals, accrued
from chairpod.analysis.rolling import BEFORE_ROLLING_S, rolling, wheel_watched
from chairpod.analysis.timeline import Timeline, derived
from podref.trace import Array
from podwire.roles.arm import LONGEST_PAUSE_S, USUAL_FLOOR_G

HALF_STROKE_S = 0.5
CADENCE_PAUSE_S = 3.0

_BLUR_S = 2.0  # of a label's ends, by the spectrum's window
_SHORTEST_WALK_S = 5.0
_LEAST_SEEN = 2
_SHORTEST_RHYTHM_S = 2.0
_SURE_RHYTHM_S = 12.0
_WEAK_G = 0.3
_LONGEST_STEP_S = 0.66


@derived
def pushes_s(timeline: Timeline) -> Array:
    """The strokes that moved the chair; where no wheel tells, all but those made on foot."""
    found = arm(timeline)
    at_s = found.strokes_s
    rolled = rolling(timeline).widened(BEFORE_ROLLING_S, 0).holds(at_s) & ~_shaken(found)
    # The start or end of a run of pushes can pass for a moment's walking.
    walks = Intervals.of(found.on_foot.start_s, found.on_foot.end_s, CADENCE_PAUSE_S)
    lasting = walks.end_s - walks.start_s >= _SHORTEST_WALK_S
    seated = ~Intervals(walks.start_s[lasting], walks.end_s[lasting]).widened(1, 1).holds(at_s)
    return np.asarray(at_s[np.where(wheel_watched(timeline).holds(at_s), rolled, seated)])


def confirmed_s(timeline: Timeline) -> Array:
    """The pushes that a wheel confirms."""
    at_s = pushes_s(timeline)
    return np.asarray(at_s[wheel_watched(timeline).holds(at_s)])


@derived
def stroking(timeline: Timeline) -> Intervals:
    """When pushes that a wheel confirms followed each other without a coast."""
    at_s = confirmed_s(timeline)
    runs = Intervals.of(at_s, at_s, CADENCE_PAUSE_S) | rhythmic(timeline)
    return runs.widened(HALF_STROKE_S, HALF_STROKE_S)


@derived
def rhythmic(timeline: Timeline) -> Intervals:
    """Strokes too weak to see one by one still show in the spectrum, if something vouches for it.

    In a rolling chair, what looks like steps is an arm whose swing cancels most of its tilt.
    """
    found, rolls = arm(timeline), rolling(timeline)
    labelled = found.propulsion | found.on_foot
    runs = Intervals.of(labelled.start_s, labelled.end_s, CADENCE_PAUSE_S) & rolls
    length_s = runs.end_s - runs.start_s
    kept = (_count(pushes_s(timeline), runs) >= _LEAST_SEEN) & (length_s > 2 * _BLUR_S)
    # Whoever has raised the floor wants no weak rhythm to count.
    if all(run.settings["push_floor_g"] <= USUAL_FLOOR_G for run in timeline.of("arm")):
        kept |= _vouched_for(runs, timeline) & (length_s >= _SHORTEST_RHYTHM_S)
    blur_s = np.minimum(_BLUR_S, length_s / 4)
    return Intervals((runs.start_s + blur_s)[kept], (runs.end_s - blur_s)[kept])


def _vouched_for(runs: Intervals, timeline: Timeline) -> Array:
    """Which rhythms count without a push of their own."""
    travel, rolls = chair.travel(timeline), rolling(timeline)
    if travel is None:
        return np.zeros(len(runs), dtype=bool)
    roll = np.searchsorted(rolls.start_s, runs.start_s, side="right") - 1
    so_far_s = accrued(arm(timeline).propulsion.seconds(), np.array([runs.start_s, runs.end_s]))
    propulsion_s = so_far_s[1] - so_far_s[0]
    lasting = propulsion_s >= np.minimum(_SURE_RHYTHM_S, (rolls.end_s - rolls.start_s)[roll] / 3)
    likely = (propulsion_s >= _SHORTEST_RHYTHM_S) | slows(runs.end_s, travel)
    return np.asarray(lasting | (likely & (_count(pushes_s(timeline), rolls) >= _LEAST_SEEN)[roll]))


def _shaken(found: Arm) -> Array:
    """Which strokes are an attendant's steps: weak, quick, and far from any rhythm of pushing."""
    shaken = found.swings_g < _WEAK_G
    shaken &= ~found.propulsion.widened(_BLUR_S, _BLUR_S).holds(found.strokes_s)
    pauses_s = np.diff(found.strokes_s[shaken], prepend=-np.inf)
    spell = np.cumsum(pauses_s > LONGEST_PAUSE_S)
    quick = np.bincount(spell, pauses_s <= _LONGEST_STEP_S)
    shaken[shaken] = (quick >= np.bincount(spell) / 4)[spell]
    return shaken


def _count(at_s: Array, spans: Intervals) -> Array:
    return np.asarray(np.searchsorted(at_s, spans.end_s) - np.searchsorted(at_s, spans.start_s))
