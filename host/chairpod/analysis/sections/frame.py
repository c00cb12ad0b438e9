"""What the frame pod counted: the magnet's revolutions, climb, hand propulsion and energy."""

from collections.abc import Callable
from typing import Any

import numpy as np

from chairpod.analysis.amounts import Amounts, Span
from chairpod.analysis.intervals import Intervals
from chairpod.analysis.timeline import Timeline, derived
from chairpod.run import Run
from podref import keytel
from podref.events import Table, joined, table
from podwire.common import GAP
from podwire.roles import frame

GLOSSARY = {
    "magnet_revolutions": "Passes of the wheel's magnet, either way, with the pod mounted.",
    "distance_m": "Those revolutions times the wheel's circumference.",
    "peak_speed_m_s": "The highest mean speed over one revolution.",
    "climb_m": "Height gained on slopes of more than 1.5 degrees.",
    "descent_m": "Height lost on such slopes.",
    "hand_propelled_s": "Time within 3 s after the proximity signal changed.",
    "energy_kcal": "From heart rate (Keytel 2005), for the time in which the strap had contact.",
    "heart_s": "That time.",
    "mean_heart_bpm": "The mean heart rate in it.",
    "out_of_mount_s": "Time in which the pod was too far tilted to count revolutions.",
}
NOTICE = (
    "Energy comes from an equation that was fitted on able-bodied runners and cyclists (Keytel and "
    "others 2005). It can be far off for a wheelchair user."
)

_TOTALS_EVERY_S = 60.0
_STEADY_SLOPE_M = 150.0


def figures(timeline: Timeline, span: Span) -> dict[str, Any] | None:
    runs = [run for run in timeline.of("frame") if span.meets(run.start_s, run.end_s)]
    if not runs:
        return None
    sums = {
        key: amounts(timeline)[key].within(span) if any(map(known, runs)) else None
        for key, (known, _) in _SUMS.items()
    }
    passes, beats = revolutions(timeline), sums.pop("heart_beats")
    speeds_m_s = passes["speed_m_s"][span.holds(passes["t_s"])]
    peak_m_s = None if sums["distance_m"] is None else speeds_m_s.max(initial=0)
    if sums["magnet_revolutions"] is not None:
        sums["magnet_revolutions"] = round(sums["magnet_revolutions"])
    mean_bpm = 60 * beats / sums["heart_s"] if beats and sums["heart_s"] else None
    found = sums | {"peak_speed_m_s": peak_m_s, "mean_heart_bpm": mean_bpm}
    return {key: found[key] for key in GLOSSARY}


def warnings(timeline: Timeline) -> list[str]:
    return [f"{run.name}: {text}" for run in timeline.of("frame") for text in _doubts(run)]


@derived
def amounts(timeline: Timeline) -> dict[str, Amounts]:
    """The figures that add up, spread over time, by their keys."""
    return {
        key: Amounts.joined(spread(run) for run in timeline.of("frame") if known(run))
        for key, (known, spread) in _SUMS.items()
    }


@derived
def revolutions(timeline: Timeline) -> Table:
    """Each one's `t_s` and `speed_m_s`, for the diameter that the run has now."""
    tables = [table(frame.REVOLUTION, [])]
    for run in timeline.of("frame"):
        rows = run.table(frame.REVOLUTION)
        taken_s = np.maximum(np.diff(rows["t_s"], prepend=-np.inf), 1e-3)
        tables.append(rows | {"speed_m_s": (rows["speed_m_s"] > 0) * run.circumference_m / taken_s})
    return joined(tables)


def _total(run: Run, field: str) -> Amounts:
    """Each growth of a running total, in the minute before it was logged."""
    rows = run.table(frame.TOTALS)
    start_s = np.maximum(np.r_[run.start_s, rows["t_s"]][:-1], rows["t_s"] - _TOTALS_EVERY_S)
    return Amounts(start_s, rows["t_s"], np.diff(rows[field], prepend=0))


def _with_lost(run: Run, field: str, logged: Amounts) -> Amounts:
    """Add what only the totals remember, after a lost block or with a full flash."""
    if "flash" not in run.table(GAP)["part"]:
        return logged
    rows = run.table(frame.TOTALS)
    seen = np.r_[0, np.cumsum(logged.amount)][np.searchsorted(logged.start_s, rows["t_s"], "right")]
    lost = np.maximum.accumulate(np.r_[0, rows[field] - seen])
    at_s = np.maximum(rows["t_s"] - 1e-3, run.start_s)
    return Amounts.joined([logged, Amounts(at_s, at_s, np.diff(lost))])


def _turns(run: Run, each: float = 1.0) -> Amounts:
    t_s = run.table(frame.REVOLUTION)["t_s"]
    turns = _with_lost(run, "revolutions", Amounts(t_s, t_s, np.ones(len(t_s))))
    return Amounts(turns.start_s, turns.end_s, turns.amount * each)


def _hand(run: Run) -> Amounts:
    rows = run.table(frame.HAND)
    logged = Amounts.durations(rows["t_s"], np.minimum(rows["t_s"] + rows["duration_s"], run.end_s))
    return _with_lost(run, "hand_propelled_s", logged)


def _by_heart(run: Run, per_s: Callable[[Any], Any]) -> Amounts:
    rows = run.table(frame.HEART)
    end_s = np.maximum(np.minimum(rows["t_s"] + rows["duration_s"], run.end_s), rows["t_s"])
    return Amounts(rows["t_s"], end_s, (end_s - rows["t_s"]) * per_s(rows["heart_bpm"]))


def _energy(run: Run) -> Amounts:
    """Reckoned again from the heart rate, so that the profile can be given or corrected later."""
    profile = [run.settings[key] for key in frame.PROFILE]
    return _with_lost(run, "energy_kcal", _by_heart(run, lambda bpm: keytel.kcal_s(bpm, *profile)))


def _unmounted(run: Run) -> Amounts:
    rows = run.table(frame.MOUNT)
    out = rows["mounted"] == 0
    return Intervals.of(rows["t_s"][out], np.r_[rows["t_s"], run.end_s][1:][out]).seconds()


def _counts(run: Run) -> bool:
    return bool(run.settings["magnetometer"])


def _climbs(run: Run) -> bool:
    return _counts(run) and run.settings["accelerometer"]


def _has_heart(run: Run) -> bool:
    return bool(len(run.table(frame.HEART)["t_s"]) or run.table(frame.TOTALS)["energy_kcal"].any())


def _has_energy(run: Run) -> bool:
    return _has_heart(run) and all(run.settings[key] for key in frame.PROFILE)


_SUMS: dict[str, tuple[Callable[[Run], bool], Callable[[Run], Amounts]]] = {
    "magnet_revolutions": (_counts, _turns),
    "distance_m": (_counts, lambda run: _turns(run, run.circumference_m)),
    "climb_m": (_climbs, lambda run: _total(run, "climb_m")),
    "descent_m": (_climbs, lambda run: _total(run, "descent_m")),
    "hand_propelled_s": (lambda run: run.settings["proximity"], _hand),
    "energy_kcal": (_has_energy, _energy),
    "heart_s": (lambda run: run.settings["heart_strap"], lambda run: _by_heart(run, np.ones_like)),
    "heart_beats": (_has_heart, lambda run: _by_heart(run, lambda bpm: bpm / 60)),
    "out_of_mount_s": (lambda run: run.settings["accelerometer"], _unmounted),
}
"""For each figure, whether a run knows it, and its amounts."""


def _doubts(run: Run) -> list[str]:
    doubts = []
    out_s, run_s = _unmounted(run).amount.sum(), run.end_s - run.start_s
    distance_m = _turns(run, run.circumference_m).amount.sum()
    turned = np.abs(np.diff(run.table(frame.HEADING)["heading_deg"])).sum() > 360
    if _counts(run) and out_s > min(10, run_s / 2):
        cure = " If it was in it, calibrate it or set frame_up." if out_s > run_s / 2 else ""
        doubts.append(
            f"the pod was out of its mount for {out_s:,.0f} s, and counted nothing.{cure}"
        )
    elif _counts(run) and not distance_m and turned:
        doubts.append("the magnet was never seen. Check that it is there, and magnet_threshold_ut.")

    heights_m = [_total(run, field).amount.sum() for field in ("climb_m", "descent_m")]
    one_way = max(heights_m) > max(distance_m / 45, 10 * min(heights_m))
    if distance_m > _STEADY_SLOPE_M and one_way and not run.settings["frame_up"]:
        doubts.append("nearly all the way was one slope. If it was level, calibrate the mount.")

    missing = [key for key in frame.PROFILE if run.settings[key] is None]
    if _has_heart(run) and missing:
        doubts.append(f"there is a heart rate, but no energy figure without {', '.join(missing)}.")
    elif run.settings["heart_strap"] and not _has_heart(run):
        doubts.append("the heart-rate strap never gave a rate.")
    trust = run.table(frame.COMPASS)
    if len(trust["t_s"]) and (not trust["trusted"].any() or not trust["trusted"][1:].all()):
        doubts.append("where the magnetic field was disturbed, the heading kept to the gyroscope.")
    return doubts
