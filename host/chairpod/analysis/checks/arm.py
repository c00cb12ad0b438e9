"""An arm pod against the causal references."""

import numpy as np

from chairpod.analysis.amounts import Span
from chairpod.analysis.comparison import Comparison
from chairpod.analysis.intervals import Intervals
from chairpod.run import Run
from podref.trace import Array
from podwire.roles.arm import ACTIVITY, MOVING, PUSH

_SAME_PUSH_S = 0.1


def compare(pod: Run, reference: Run) -> list[Comparison]:
    """Rounding can tip a stroke or a second that lies on a threshold, but only a few of them."""
    ours, theirs = pod.table(PUSH), reference.table(PUSH)
    count = len(theirs["t_s"])
    mine, other = _pairs(ours["t_s"], theirs["t_s"])
    # An even swing has two like crests, and rounding can decide which of them is taken.
    opposite, _ = _pairs(ours["t_s"], (theirs["t_s"][1:] + theirs["t_s"][:-1]) / 2)
    in_step = min(len(np.union1d(mine, opposite)), count)
    made = [
        Comparison("pushes", len(ours["t_s"]), count, 5 + 0.02 * count),
        Comparison("pushes_at_the_same_time", in_step, count, 5 + 0.1 * count),
    ]
    if len(mine):
        # Where strokes have no one direction, the two may measure a few along different axes.
        swing_g = float(theirs["swing_g"][other].mean())
        tolerance_g = 0.003 + 0.01 * swing_g + (0.03 + 0.5 * swing_g) / len(mine)
        made.append(Comparison("mean_swing_g", ours["swing_g"][mine].mean(), swing_g, tolerance_g))

    moving_s, expected_s = (run.table(MOVING)["duration_s"].sum() for run in (pod, reference))
    made.append(Comparison("arm_moving_s", moving_s, expected_s, 15 + 0.05 * expected_s))

    span = Span(reference.start_s, min(pod.end_s, reference.end_s))
    for label in ("propulsion", "jogging"):
        found, expected = (_labelled(run, label) for run in (pod, reference))
        found_s, expected_s = found.seconds().within(span), expected.seconds().within(span)
        tolerance_s = 3 + 0.03 * expected_s
        both_s = (found & expected).seconds().within(span)
        made.append(Comparison(f"{label}_s", found_s, expected_s, tolerance_s))
        made.append(Comparison(f"{label}_at_the_same_time_s", both_s, expected_s, 2 * tolerance_s))
    return made


def _labelled(run: Run, label: str) -> Intervals:
    rows = run.table(ACTIVITY)
    return Intervals.logged(rows, rows["label"] == label)


def _pairs(ours_s: Array, theirs_s: Array) -> tuple[Array, Array]:
    """The rows of the pushes that both have."""
    other = np.searchsorted(theirs_s, ours_s - _SAME_PUSH_S)
    same = np.append(theirs_s, np.inf)[other] <= ours_s + _SAME_PUSH_S
    return np.flatnonzero(same), other[same]
