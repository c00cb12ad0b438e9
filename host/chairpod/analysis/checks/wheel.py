"""A wheel pod against the references.

Gravity keeps the totals right even with a wrong filter, so the angle is also compared along the
way. Heading and peak speed check the gyroscope's scales, on which the angle does not depend.
"""

from itertools import product

import numpy as np
from scipy.ndimage import median_filter

from chairpod.analysis.chair.curves import Curve
from chairpod.analysis.chair.pods import WheelPod
from chairpod.analysis.comparison import Comparison
from chairpod.analysis.reference import reference_run
from chairpod.run import Run
from podref import bouts
from podref.trace import Array
from podwire.roles.wheel import BOUT, TOTALS

_LOOSE = 6
"""Without a gyroscope, each start and stop is uncertain by the play that jolts are allowed."""
_ROLLING_TURNS_S = 0.15
_OLDEST_ROW_S = 3.0
_NEARBY_ROWS = 31


def compare(pod: Run, reference: Run) -> list[Comparison]:
    assert pod.raw
    ours, theirs = WheelPod.of([pod]), WheelPod.of([reference])
    turn_m = pod.circumference_m
    loose = 1 if theirs.heading_deg else _LOOSE
    steps = np.diff(theirs.turns.value)
    starts = 1 + np.count_nonzero(np.diff(np.sign(steps)))
    # A stretch that begins or ends in motion has had no time to settle.
    edges_s = pod.raw.time_s[[(rows.start, rows.stop - 1) for rows in pod.raw.stretches]].ravel()
    unsettled = int((theirs.travel_m.rate(edges_s, 1.0) > 0.02).sum())
    # Where the log ends in mid-run, the pod's last row and totals are older than the samples.
    whole = _last_s(reference) - _last_s(pod) < _OLDEST_ROW_S / 2
    end_s = pod.end_s if whole else max(ours.t_s[-1], pod.end_s - _OLDEST_ROW_S)
    span_s = np.array([edges_s[0] - 0.5, end_s])

    def summed(quantity: str, mine: Curve, other: Curve, least: float, share: float) -> Comparison:
        tolerance = least + share * np.abs(np.diff(other.value)).sum()
        return Comparison(quantity, mine.steps(span_s)[0], other.steps(span_s)[0], float(tolerance))

    play_turns = loose * (0.01 + 0.003 * starts + 0.02 * unsettled)
    made = [
        summed("revolutions", ours.turns, _turns_as(ours, theirs), play_turns, 0.0005 * loose),
        summed(
            "distance_m", ours.travel_m, theirs.travel_m, 2 * play_turns * turn_m, 0.001 * loose
        ),
        summed("moving_s", ours.moving_s, theirs.moving_s, 2 + 0.4 * starts, 0.02),
    ]
    if whole:
        found, expected = (_peak_turns_s(run) * turn_m for run in (pod, reference))
        made.append(Comparison("peak_speed_m_s", found, expected, 0.02 * loose + 0.03 * expected))
        made.append(_bouts(pod, reference, theirs, loose))
    if ours.heading_deg and theirs.heading_deg:
        least_deg = 1.5 + 0.3 * (starts + np.sqrt(np.abs(steps).sum())) + 5 * unsettled
        share = 0.003 + 0.0003 * theirs.forward.camber_deg
        made.append(summed("heading_deg", ours.heading_deg, theirs.heading_deg, least_deg, share))
    if np.abs(steps).sum() >= 3:
        apart_deg = _apart_deg(ours.forward.axle, theirs.forward.axle)
        made.append(Comparison("axle_apart_deg", apart_deg, 0, 1.5 if theirs.heading_deg else 15))
        made += _along_the_way(ours, pod, loose, unsettled)
    return made


def _along_the_way(ours: WheelPod, pod: Run, loose: int, unsettled: int) -> list[Comparison]:
    """The angle at the pod's rows, against a reference with a row for every step."""
    assert pod.raw
    theirs = WheelPod.of([reference_run(pod.raw, "wheel", pod.settings | {"sport": True})])
    # Not at a start or a stop, which the pod dates only roughly.
    turns_s = np.minimum(
        *(np.abs(theirs.turns.rate(ours.t_s + by_s, 0.25)) for by_s in (-0.3, 0.3))
    )
    rolling = turns_s > _ROLLING_TURNS_S
    if rolling.sum() < 8:
        return []
    ahead_deg = 360 * (ours.turns.value - _turns_as(ours, theirs).at(ours.t_s))[rolling]
    # About the nearby rows, so that what a gap or a stop has left behind does not count.
    nearby_deg = median_filter(
        ahead_deg, _NEARBY_ROWS * (1 + 12 * pod.settings["sport"]), mode="reflect"
    )
    apart_deg = float(np.quantile(np.abs(ahead_deg - nearby_deg), 0.9))
    tolerance_deg = loose * (0.8 + 4 * min(unsettled, 2) + turns_s[rolling].mean())
    return [Comparison("angle_apart_deg", apart_deg, 0, float(tolerance_deg))]


def _bouts(pod: Run, reference: Run, theirs: WheelPod, loose: int) -> Comparison:
    """They may differ by as many as a slightly other distance or pause would give."""
    expected = len(reference.table(BOUT)["t_s"])
    rolled = np.diff(theirs.moving_s.value) > 0
    start_s, end_s = theirs.t_s[:-1][rolled], theirs.t_s[1:][rolled]
    travel_m, doubt = np.diff(theirs.travel_m.value)[rolled], 0.06 + 0.02 * loose
    counts = [
        len(bouts.find(start_s * slower, end_s * slower, travel_m * further))
        for slower, further in product((1 - doubt, 1, 1 + doubt), repeat=2)
    ]
    found = pod.table(TOTALS)["bouts"].max(initial=0)
    return Comparison("bouts", found, expected, max(abs(count - expected) for count in counts))


def _turns_as(ours: WheelPod, theirs: WheelPod) -> Curve:
    """Counted about the same axle: which way is forward is the host's guess, and not the pod's."""
    opposite = ours.forward.axle @ theirs.forward.axle < 0
    return Curve(theirs.t_s, -theirs.turns.value if opposite else theirs.turns.value)


def _last_s(run: Run) -> float:
    return float(run.table(TOTALS)["t_s"].max(initial=run.start_s))


def _peak_turns_s(run: Run) -> float:
    return float(run.table(TOTALS)["peak_turns_s"].max(initial=0))


def _apart_deg(a: Array, b: Array) -> float:
    return float(np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b)), abs(a @ b))))
