"""What the arm did: its pushes, and its time by activity."""

from typing import Any

from chairpod.analysis import propulsion
from chairpod.analysis.amounts import Amounts, Span
from chairpod.analysis.arm import arm, unlogged
from chairpod.analysis.intervals import Intervals
from chairpod.analysis.pushing import pushes_s, stroking
from chairpod.analysis.rolling import rolling, wheel_watched
from chairpod.analysis.timeline import Timeline, derived

GLOSSARY = {
    "pushes": "Strokes of the arm while the chair rolled; with no wheel, all not made on foot.",
    "jogging_s": "Time in which the arm had the rhythm of running.",
    "propulsion_s": "Time in which the arm had the rhythm of pushing, and any wheel rolled.",
    "other_s": "The rest of the time for which the arm was recorded.",
}

_NOTABLE_SHARE = 0.01
_NOTABLE_M = 1.0
_FEW_PUSHES = 20


@derived
def activities(timeline: Timeline) -> dict[str, Intervals]:
    """When the arm had each label. Together they are the time for which it was recorded."""
    found = arm(timeline)
    jogging, pushing = found.jogging, found.propulsion
    rhythm = all(run.settings["activity_method"] == "rhythm" for run in timeline.of("arm"))
    if rhythm and (moved := propulsion.split(timeline)):
        # A wheel knows better than the arm's rhythm alone, which arm work and steps can share.
        pushing -= wheel_watched(timeline) - moved.own
        pushing |= stroking(timeline)
        jogging -= pushing
    jogging, pushing = jogging & found.recorded, pushing & found.recorded
    return {"jogging": jogging, "propulsion": pushing, "other": found.recorded - jogging - pushing}


def figures(timeline: Timeline, span: Span) -> dict[str, Any] | None:
    if not any(span.meets(run.start_s, run.end_s) for run in timeline.of("arm")):
        return None
    made = {key: seconds.within(span) for key, seconds in _seconds(timeline).items()}
    if not (recorded_s := made.pop("recorded_s")):
        return dict.fromkeys(GLOSSARY)
    made["other_s"] = max(0.0, recorded_s - sum(made.values()))
    logged = int(span.holds(pushes_s(timeline)).sum())
    return {"pushes": logged + round(unlogged(timeline)["pushes"].within(span))} | made


def warnings(timeline: Timeline) -> list[str]:
    sentences = []
    if unlogged(timeline)["pushes"].amount.any():
        sentences.append(
            "Some of the arm's events are missing. Its totals stand in for them, and those count"
            " every stroke, whether or not the chair rolled."
        )
    found = propulsion.split(timeline)
    if found is None:
        return sentences
    own_m, pushed_m, unknown_m = (
        part.amount.sum() for part in (found.self_propelled_m, found.pushed_m, found.unknown_m)
    )
    strokes_s = arm(timeline).strokes_s
    parked = (wheel_watched(timeline) - rolling(timeline)).holds(strokes_s).sum()
    if unknown_m > max(_NOTABLE_M, _NOTABLE_SHARE * (own_m + pushed_m)):
        sentences.append(
            f"The chair covered {unknown_m:,.0f} m while neither the arm nor the hand was recorded."
            " That is neither self-propelled nor pushed. If the sensors ran together, check their"
            " clocks."
        )
    elif parked >= _FEW_PUSHES and pushed_m > _NOTABLE_M and not own_m:
        sentences.append(
            "The arm made strokes and the chair rolled, but never at the same time. If the user"
            " did push, check that the sensors' clocks agree."
        )
    return sentences


@derived
def _seconds(timeline: Timeline) -> dict[str, Amounts]:
    """Where events were lost, the totals tell how much of the time had which label."""
    made = {
        f"{label}_s": Amounts.joined([when.seconds(), unlogged(timeline)[f"{label}_s"]])
        for label, when in activities(timeline).items()
        if label != "other"
    }
    return made | {"recorded_s": arm(timeline).recorded.seconds()}
