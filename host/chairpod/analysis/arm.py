"""What the arm did, as its own sensor saw it. `propulsion` adds what the chair did."""

from typing import NamedTuple

import numpy as np

from chairpod.analysis.amounts import Amounts
from chairpod.analysis.intervals import Intervals, accrued
from chairpod.analysis.timeline import Timeline, derived
from chairpod.run import Run
from podref.trace import Array
from podwire.roles.arm import ACTIVITY, PUSH, TOTALS


class Arm(NamedTuple):
    recorded: Intervals
    """When there was a working sensor on the arm."""
    watched: Intervals
    """The part of that time whose events were kept."""
    strokes_s: Array
    """Every logged push, whether or not it moved the chair."""
    swings_g: Array
    propulsion: Intervals
    jogging: Intervals
    on_foot: Intervals


@derived
def arm(timeline: Timeline) -> Arm:
    """Where two arms were recorded at once, the one that started first counts."""
    recorded, watched, strokes = [], [], [np.zeros((0, 2))]
    labelled: list[list[Intervals]] = [[], [], []]
    for run, since_s in _successive(timeline):
        since = Intervals(np.array([since_s]), np.array([np.inf]))
        recorded.append(Intervals.watched(run, "imu") & since)
        watched.append(Intervals.watched(run, "imu", "flash") & since)
        pushes, rows = run.table(PUSH), run.table(ACTIVITY)
        strokes.append(np.column_stack([pushes["t_s"], pushes["swing_g"]])[pushes["t_s"] > since_s])
        choices = (rows["label"] == "propulsion", rows["label"] == "jogging", rows["on_foot"] > 0)
        for parts, chosen in zip(labelled, choices, strict=True):
            parts.append(Intervals.logged(rows, chosen) & since)
    at_s, swings_g = np.concatenate(strokes).T
    order = np.argsort(at_s)
    return Arm(
        Intervals.joined(recorded),
        Intervals.joined(watched),
        at_s[order],
        swings_g[order],
        *map(Intervals.joined, labelled),
    )


@derived
def unlogged(timeline: Timeline) -> dict[str, Amounts]:
    """What the running totals hold beyond the events, after a lost block or on a full flash."""
    missing: dict[str, list[Amounts]] = {field.name: [] for field in TOTALS.fields}
    for run, since_s in _successive(timeline):
        totals, rows = run.table(TOTALS), run.table(ACTIVITY)
        at_s = totals["t_s"]
        if not len(at_s) or since_s > run.start_s + 1:
            continue
        # Events up to a later time count too, so that no rounding of times makes a shortfall.
        logged = {"pushes": np.searchsorted(run.table(PUSH)["t_s"], at_s + 1)}
        for label in ("propulsion", "jogging"):
            start_s, length_s = (rows[key][rows["label"] == label] for key in ("t_s", "duration_s"))
            logged[f"{label}_s"] = accrued(Amounts(start_s, start_s, length_s), at_s + 1)
        for key, parts in missing.items():
            short = np.maximum.accumulate(np.r_[0, totals[key] - logged[key]])
            parts.append(Amounts(np.r_[run.start_s, at_s[:-1]], at_s, np.diff(short)))
    return {key: Amounts.joined(parts) for key, parts in missing.items()}


def _successive(timeline: Timeline) -> list[tuple[Run, float]]:
    """Each arm run, with the time up to which earlier ones reach."""
    runs = timeline.of("arm")
    reach_s = np.maximum.accumulate([-np.inf, *(run.end_s for run in runs)])
    return list(zip(runs, reach_s.tolist(), strict=False))
