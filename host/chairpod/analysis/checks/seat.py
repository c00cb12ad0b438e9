"""A seat pod against the references."""

import numpy as np

from chairpod.analysis.amounts import Span
from chairpod.analysis.comparison import Comparison
from chairpod.analysis.intervals import Intervals
from chairpod.analysis.sitting import sittings_of
from chairpod.run import Run
from podref.events import Table
from podref.trace import Array
from podwire.roles import seat

CENTRE_TOLERANCE_CM = 0.05
_SAME_SAMPLE_S = 0.1
_SAME_SHIFT_S = 1.1


def compare(pod: Run, reference: Run) -> list[Comparison]:
    """Rounding can tip a lean or a movement that lies on a threshold, but few of them."""
    span = Span(reference.start_s, min(pod.end_s, reference.end_s) + 1)
    sat, expected = sittings_of(pod), sittings_of(reference)
    # A pod that is still running has not yet logged what the reference closes at the end.
    finished = len(sat) == len(Intervals.logged(pod.table(seat.OCCUPANCY)))
    until_s = np.inf if finished else pod.end_s - 10
    slack_s = 0.5 * len(expected) + (0.5 if finished else 60)
    made = [
        Comparison(
            "occupied_s", sat.seconds().within(span), expected.seconds().within(span), slack_s
        )
    ]
    for quantity, record, share in (
        ("transfers", seat.TRANSFER, 0),
        ("baselines", seat.UPRIGHT, 0.05),
        ("in_seat_movements", seat.MOVEMENT, 0.03),
        ("reminders", seat.REMINDER, 0.05),
        ("sensor_changes", seat.SENSOR, 0.05),
    ):
        ours, theirs = (len(_ended(run.table(record), until_s)["t_s"]) for run in (pod, reference))
        made.append(Comparison(quantity, ours, theirs, (share > 0) + share * theirs))
    moved_s, expected_s = (
        _ended(run.table(seat.MOVEMENT), until_s)["duration_s"].sum() for run in (pod, reference)
    )
    made.append(Comparison("moving_in_seat_s", moved_s, expected_s, 3 + 0.02 * expected_s))
    shifts = (_ended(run.table(seat.WEIGHT_SHIFT), until_s) for run in (pod, reference))
    return (
        made + _shifts(*shifts) + _postures(pod.table(seat.POSTURE), reference.table(seat.POSTURE))
    )


def _shifts(ours: Table, theirs: Table) -> list[Comparison]:
    count = len(theirs["t_s"])
    mine, other = _pairs(ours["t_s"], theirs["t_s"], _SAME_SHIFT_S)
    alike = (ours["direction"][mine] == theirs["direction"][other]).sum()
    made = [
        Comparison("weight_shifts", len(ours["t_s"]), count, 0.05 * count),
        Comparison(
            "shifts_alike_in_time_and_direction", alike, count, min(count / 3, 1) + 0.1 * count
        ),
    ]
    if len(mine):
        for field, tolerance in (("duration_s", 0.5), ("offload_percent", 1.0)):
            pair = ours[field][mine].mean(), theirs[field][other].mean()
            made.append(Comparison(f"mean_shift_{field}", *pair, tolerance))
    return made


def _postures(ours: Table, theirs: Table) -> list[Comparison]:
    mine, other = _pairs(ours["t_s"], theirs["t_s"], _SAME_SAMPLE_S)
    if not len(mine):
        return []
    right, forward, load = (
        np.abs(ours[field][mine] - theirs[field][other])
        for field in ("right_cm", "forward_cm", "load")
    )
    return [
        Comparison(
            "largest_centre_error_cm", np.hypot(right, forward).max(), 0, CENTRE_TOLERANCE_CM
        ),
        Comparison("median_load_error", float(np.median(load)), 0, 0.005),
    ]


def _ended(rows: Table, until_s: float) -> Table:
    kept = rows["t_s"] + rows.get("duration_s", 0) <= until_s
    return {name: values[kept] for name, values in rows.items()}


def _pairs(ours_s: Array, theirs_s: Array, within_s: float) -> tuple[Array, Array]:
    """The rows of the events that both have."""
    other = np.searchsorted(theirs_s, ours_s - within_s)
    same = np.append(theirs_s, np.inf)[other] <= ours_s + within_s
    return np.flatnonzero(same), other[same]
