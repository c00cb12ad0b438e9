"""What the wheel did. Where two roll at once, these are their mean, and the peak is the higher."""

from typing import Any, NamedTuple

import numpy as np

from chairpod.analysis.amounts import Amounts, Span
from chairpod.analysis.chair.curves import Sight, amounts, knots, middles, shares
from chairpod.analysis.chair.lineup import lineup
from chairpod.analysis.chair.pods import WheelPod
from chairpod.analysis.timeline import Timeline, derived
from chairpod.run import Run
from podref.trace import Array
from podwire.roles.wheel import BOUT, TOTALS

GLOSSARY = {
    "revolutions": "Net turns of the wheel, forward positive.",
    "distance_m": "How far the tyre rolled, in both directions.",
    "peak_speed_m_s": "The tyre's top speed over 0.08 s, or over 1 s without a gyroscope.",
    "mean_speed_m_s": "Distance over moving time.",
    "moving_s": "Time for which the wheel turned.",
    "bouts": "Movements of 0.72 m or more. One ends after 15 s in which less than that is covered.",
    "median_bout_m": "The middle one of the bouts' distances.",
    "median_bout_s": "The middle one of their durations.",
    "median_bout_speed_m_s": "The middle one of their mean speeds.",
    "longest_bout_m": "The greatest of their distances.",
}

_BACKWARD_M = 5.0
_MADGWICK_TOP_M_S = 3.0


class Bouts(NamedTuple):
    """In order. Those that only the totals tell of have NaN for all but their start."""

    start_s: Array
    duration_s: Array
    distance_m: Array
    peak_speed_m_s: Array


class Rolling(NamedTuple):
    revolutions: Amounts
    distance_m: Amounts
    moving_s: Amounts
    peak_at_s: Array
    peak_speed_m_s: Array


@derived
def rolling(timeline: Timeline) -> Rolling:
    wheels = lineup(timeline).wheels
    t_s = knots(times_s for wheel in wheels for times_s in (wheel.t_s, wheel.watch.edges_s))
    weights = shares([wheel.watch.at(middles(t_s)) for wheel in wheels])

    def mean(name: str) -> Amounts:
        steps = [getattr(wheel, name).steps(t_s) for wheel in wheels]
        return amounts(t_s, (weights * steps).sum(axis=0))

    totals = [(run.table(TOTALS), run.circumference_m) for run in timeline.of("wheel")]
    at_s = np.concatenate([rows["t_s"] for rows, _ in totals])
    peaks_m_s = np.concatenate([rows["peak_turns_s"] * turn_m for rows, turn_m in totals])
    return Rolling(mean("turns"), mean("travel_m"), mean("moving_s"), at_s, peaks_m_s)


@derived
def bouts(timeline: Timeline) -> Bouts:
    """Of two wheels that roll at once, those of the first."""
    rows = [np.zeros((0, 4))]
    earlier: list[WheelPod] = []
    for wheel in lineup(timeline).wheels:
        found = np.concatenate([_bouts(run) for run in wheel.runs])
        for other in earlier:
            within_s = found[:, 0] + np.nan_to_num(found[:, 1]) / 2
            found = found[other.watch.at(within_s) < Sight.TOTALS]
        rows.append(found)
        earlier.append(wheel)
    joined = np.concatenate(rows)
    return Bouts(*joined[np.argsort(joined[:, 0])].T)


def figures(timeline: Timeline, span: Span) -> dict[str, Any] | None:
    if not any(span.meets(run.start_s, run.end_s) for run in timeline.of("wheel")):
        return None
    found, all_bouts = rolling(timeline), bouts(timeline)
    distance_m, moving_s = found.distance_m.within(span), found.moving_s.within(span)
    mean_m_s = distance_m / moving_s if moving_s else None
    peak_m_s = found.peak_speed_m_s[span.holds(found.peak_at_s)].max(initial=0)
    begun = span.holds(all_bouts.start_s)
    known = begun & (all_bouts.duration_s > 0)
    bouts_m, bouts_s = all_bouts.distance_m[known], all_bouts.duration_s[known]
    return {
        "revolutions": found.revolutions.within(span),
        "distance_m": distance_m,
        "peak_speed_m_s": max(peak_m_s, mean_m_s or 0.0),
        "mean_speed_m_s": mean_m_s,
        "moving_s": moving_s,
        "bouts": int(begun.sum()),
        "median_bout_m": np.median(bouts_m) if known.any() else None,
        "median_bout_s": np.median(bouts_s) if known.any() else None,
        "median_bout_speed_m_s": np.median(bouts_m / bouts_s) if known.any() else None,
        "longest_bout_m": bouts_m.max() if known.any() else None,
    }


def warnings(timeline: Timeline) -> list[str]:
    sentences = [
        f"{run.name}: Madgwick's filter loses the wheel above {_MADGWICK_TOP_M_S:g} m/s, so "
        "distance and heading may be wrong. Use wheel_filter=smooth."
        for run in timeline.of("wheel")
        if run.settings["wheel_filter"] == "madgwick" and run.settings["gyroscope"]
        if run.table(TOTALS)["peak_turns_s"].max(initial=0) * run.circumference_m
        > _MADGWICK_TOP_M_S
    ]
    for wheel in lineup(timeline).wheels:
        basis, net_m = wheel.forward.basis, wheel.rolled_m.value[-1]
        if net_m < -max(_BACKWARD_M, wheel.travel_m.value[-1] / 2):
            cure = "calibrate it again" if basis == "calibration" else "correct wheel_side"
            sentences.append(
                f"{wheel.name}: by its {basis}, this {wheel.side} wheel mostly rolled backward. "
                f"If it did not, {cure}."
            )
        if wheel.runs[-1].settings["wheel_axle"] and basis != "calibration" and net_m:
            sentences.append(
                f"{wheel.name}: the pod has been turned since its calibration, so forward is taken "
                f"from its {basis}. Calibrate it again."
            )
    return sentences


def _bouts(run: Run) -> Array:
    """The logged bouts, and those that the totals count but that are lost or still open."""
    rows, totals, turn_m = run.table(BOUT), run.table(TOTALS), run.circumference_m
    columns = [rows["t_s"], rows["duration_s"], rows["travel_turns"], rows["peak_turns_s"]]
    logged = np.column_stack(columns) * (1, 1, turn_m, turn_m)
    logged = logged[logged[:, 0] >= run.start_s - 1]  # an earlier download has counted the rest
    lacking = totals["bouts"] - np.searchsorted(logged[:, 0], totals["t_s"], "right")
    lacking = np.minimum.accumulate(lacking[::-1])[::-1].clip(0, 1e6)
    unlogged_s = np.repeat(totals["t_s"], np.diff(lacking, prepend=0).astype(int))
    return np.vstack([logged, np.column_stack([unlogged_s, np.full((len(unlogged_s), 3), np.nan)])])
