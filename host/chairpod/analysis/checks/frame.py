"""A frame pod against the references. Rounding can tip a pulse that lies on a threshold."""

from collections.abc import Iterator

import numpy as np

from chairpod.analysis.comparison import Comparison
from chairpod.run import Run
from podref import climb
from podwire.roles import frame

_SAME_PASS_S = 0.03


def compare(pod: Run, reference: Run) -> list[Comparison]:
    parts = {"magnetometer": _rolling, "accelerometer": _mount, "proximity": _hand}
    made = [
        found for key, part in parts.items() if pod.settings[key] for found in part(pod, reference)
    ]
    return [*made, *_heading(pod, reference), *_heart(pod, reference)]


def _rolling(pod: Run, reference: Run) -> Iterator[Comparison]:
    ours, theirs = pod.table(frame.REVOLUTION), reference.table(frame.REVOLUTION)
    count = len(theirs["t_s"])
    yield Comparison("revolutions", len(ours["t_s"]), count, 1 + count // 100)

    # A slow pulse has a flat top, so its peak is less sharp in time.
    taken_s = np.minimum(np.diff(ours["t_s"], prepend=-np.inf), 8)
    near_s = _SAME_PASS_S + 0.02 * taken_s
    other = np.searchsorted(theirs["t_s"], ours["t_s"] - near_s)
    same = np.append(theirs["t_s"], np.inf)[other] <= ours["t_s"] + near_s
    yield Comparison("revolutions_at_the_same_time", int(same.sum()), count, 2 + count // 10)
    both = np.flatnonzero(same[1:] & same[:-1] & (np.diff(other) == 1)) + 1
    if len(both):
        found, expected = ours["speed_m_s"][both].mean(), theirs["speed_m_s"][other[both]].mean()
        tolerance = 0.002 + expected * (0.003 + 0.05 / len(both))
        yield Comparison("mean_speed_m_s", found, expected, tolerance)
    if pod.settings["accelerometer"] and _finished(pod):
        for field in ("climb_m", "descent_m"):
            found_m, expected_m = _total(pod, field), _total(reference, field)
            tolerance_m = 0.06 + 0.03 * expected_m + 0.001 * count + _doubtful_m(reference)
            yield Comparison(field, found_m, expected_m, tolerance_m)


def _doubtful_m(run: Run) -> float:
    """The rise of the slopes that lie near the margin, and so count whole or not at all."""
    turn_m = run.circumference_m
    rises_m = np.abs(run.table(frame.INCLINE)["sine"]) * turn_m
    beyond_m = rises_m - 0.9 * climb.LEVEL * turn_m
    firsts = np.flatnonzero(np.diff(beyond_m > 0, prepend=False))
    excess_m = np.add.reduceat(beyond_m, firsts)
    near = (excess_m > climb.MARGIN_M / 3) & (excess_m < 3 * climb.MARGIN_M)
    return float(np.sum(np.add.reduceat(rises_m, firsts)[near] + climb.MARGIN_M))


def _mount(pod: Run, reference: Run) -> Iterator[Comparison]:
    def mounted_s(run: Run) -> float:
        rows = run.table(frame.MOUNT)
        return float(np.diff(rows["t_s"], append=reference.end_s) @ rows["mounted"])

    changes = len(reference.table(frame.MOUNT)["t_s"])
    slack_s = 1 + 0.01 * (reference.end_s - reference.start_s)
    yield Comparison("mounted_s", mounted_s(pod), mounted_s(reference), slack_s + 0.5 * changes)


def _heading(pod: Run, reference: Run) -> Iterator[Comparison]:
    ours, theirs = pod.table(frame.HEADING), reference.table(frame.HEADING)
    if not len(theirs["t_s"]):
        return
    # A pod that logged none has stood at 0.
    ours_s, ours_deg = np.r_[pod.start_s - 1, ours["t_s"]], np.r_[0, ours["heading_deg"]]
    expected_deg = np.asarray(np.interp(ours_s, theirs["t_s"], theirs["heading_deg"]))
    turned_deg = np.abs(np.diff(expected_deg)).sum()
    # The two learn the gyroscope's bias from batches of different lengths.
    tolerance_deg = 2 + 0.002 * turned_deg + 0.01 * (reference.end_s - reference.start_s)
    end_deg = theirs["heading_deg"][-1] if _finished(pod) else expected_deg[-1]
    yield Comparison("heading_change_deg", ours_deg[-1], end_deg, tolerance_deg)
    apart_deg = np.percentile(np.abs(ours_deg - expected_deg), 90)
    yield Comparison("heading_apart_deg", apart_deg, 0, tolerance_deg)


def _hand(pod: Run, reference: Run) -> Iterator[Comparison]:
    found, expected = (run.table(frame.HAND)["duration_s"] for run in (pod, reference))
    tolerance_s = 0.2 + 0.02 * len(expected) + (0 if _finished(pod) else 60)
    yield Comparison("hand_propelled_s", found.sum(), expected.sum(), tolerance_s)


def _heart(pod: Run, reference: Run) -> Iterator[Comparison]:
    if not pod.settings["heart_strap"]:
        return
    ours, theirs = pod.table(frame.HEART), reference.table(frame.HEART)
    seconds = theirs["duration_s"].sum()
    yield Comparison("heart_s", ours["duration_s"].sum(), seconds, 2 if _finished(pod) else 12)
    if seconds and len(ours["t_s"]):
        found, expected = (
            np.average(rows["heart_bpm"], weights=rows["duration_s"]) for rows in (ours, theirs)
        )
        yield Comparison("mean_heart_bpm", found, expected, 0.1 + 100 / seconds)
    if _finished(pod):
        # For as many seconds as the pod counted, which are compared above.
        expected = _total(reference, "energy_kcal") * ours["duration_s"].sum() / max(seconds, 1)
        odd_s = abs(ours["duration_s"].sum() - seconds)
        tolerance_kcal = 0.02 + 0.002 * expected + 0.1 * min(odd_s, 2)
        yield Comparison("energy_kcal", _total(pod, "energy_kcal"), expected, tolerance_kcal)


def _finished(pod: Run) -> bool:
    """False if its capture or its power was cut, so that its last totals are behind its events."""
    totals_s = pod.table(frame.TOTALS)["t_s"].max(initial=-np.inf)
    profiled = None not in [pod.settings[key] for key in frame.PROFILE]
    counted = (frame.REVOLUTION, frame.HAND, *[frame.HEART] * profiled)
    return all(pod.table(record)["t_s"].max(initial=-np.inf) <= totals_s for record in counted)


def _total(run: Run, field: str) -> float:
    return float(run.table(frame.TOTALS)[field].max(initial=0))
