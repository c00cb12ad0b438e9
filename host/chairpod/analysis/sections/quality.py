"""How far the other figures can be trusted: coverage, gaps, faults and damage."""

from typing import Any, NamedTuple

import numpy as np

from chairpod.analysis.amounts import Amounts, Span, union
from chairpod.analysis.timeline import Timeline, derived
from chairpod.run import Run
from podref.trace import Array
from podwire.common import CLIPPING, FAULT, GAP

GLOSSARY = {
    "warnings": "Sentences about anything that limits the figures.",
    "recorded_s": "Time for which at least one pod was running.",
    "coverage": "The share of each pod's time, from its first sample to its last, that has data.",
    "gaps": "Stretches without data: a failed sensor, a lost block, a full flash or no power.",
    "gap_s": "Their total length, summed over the pods.",
    "faults": "Problems that the pods logged.",
    "clipped_samples": "Samples at the end of a sensor's range.",
    "damaged_blocks": "Places in the dumps that could not be read.",
}

_SAME_GAP_S = 0.01
_RESTART_S = 1.0  # taking new settings is no gap
_PARTS = {"imu": "motion sensor", "seat": "seat sensors", "heart_strap": "heart-rate strap"}
_PROBLEMS = {
    "no_answer": "the {part} did not answer",
    "stuck": "the {part} repeated one value",
    "overrun": "events came faster than the {part} could take them",
    "full": "the flash was full, so only totals were kept. Download more often",
    "raw_stopped": "raw capture stopped, to leave room for events",
    "damaged": "the {part} had been damaged",
    "low": "the {part} ran low",
    "crashed": "the {part} stopped with an error, and started again",
    "dead": "one of the {part} gave no signal",
    "saturated": "one of the {part} was overloaded",
}


class Coverage(NamedTuple):
    recorded: Amounts
    expected: Amounts
    gaps: Amounts
    fault_s: Array
    clipped: Amounts


@derived
def coverage(timeline: Timeline) -> Coverage:
    pods: dict[tuple[str, str], list[Run]] = {}
    for run in timeline.runs:
        pods.setdefault((run.pod, run.role), []).append(run)
    expected, gaps = [], []
    for runs in pods.values():
        start_s, end_s = union(*_spans(runs), _RESTART_S)
        expected.append(Amounts.durations(start_s[:1], end_s[-1:]))
        logged = Amounts.joined(map(_gaps, runs))
        starts_s, ends_s = np.r_[end_s[:-1], logged.start_s], np.r_[start_s[1:], logged.end_s]
        gaps.append(Amounts.durations(*union(starts_s, ends_s, _SAME_GAP_S)))
    faults = [run.table(FAULT) for run in timeline.runs]
    clipping = [run.table(CLIPPING) for run in timeline.runs]
    return Coverage(
        Amounts.durations(*union(*_spans(list(timeline.runs)))),
        Amounts.joined(expected),
        Amounts.joined(gaps),
        np.concatenate([rows["t_s"][rows["problem"] != "recovered"] for rows in faults]),
        Amounts.joined(Amounts(rows["t_s"], rows["t_s"], rows["samples"]) for rows in clipping),
    )


def figures(timeline: Timeline, span: Span) -> dict[str, Any]:
    found = coverage(timeline)
    expected_s, gap_s = found.expected.within(span), found.gaps.within(span)
    return {
        "recorded_s": found.recorded.within(span),
        "coverage": max(0.0, 1 - gap_s / expected_s) if expected_s else None,
        "gaps": int(span.holds(found.gaps.start_s).sum()),
        "gap_s": gap_s,
        "faults": int(span.holds(found.fault_s).sum()),
        "clipped_samples": round(found.clipped.within(span)),
    }


def warnings(timeline: Timeline) -> list[str]:
    sentences = list(timeline.warnings)
    for run in timeline.runs:
        sentences += [note if run.name in note else f"{run.name}: {note}" for note in run.warnings]
        faults = run.table(FAULT)
        for part, problem in dict.fromkeys(zip(faults["part"], faults["problem"], strict=True)):
            if problem != "recovered":
                what = _PROBLEMS.get(problem, "the {part} had a fault")
                sentences.append(f"{run.name}: {what.format(part=_PARTS.get(part, part))}.")
    whole = figures(timeline, timeline.span)
    if count := whole["gaps"]:
        gaps = "1 gap" if count == 1 else f"{count} gaps"
        sentences.append(f"{whole['gap_s']:,.1f} s are missing, in {gaps}. Nothing is filled in.")
    if count := whole["clipped_samples"]:
        sentences.append(f"{count:,} samples were beyond a sensor's range.")
    return sentences


def _spans(runs: list[Run]) -> tuple[Array, Array]:
    return np.array([run.start_s for run in runs]), np.array([run.end_s for run in runs])


def _gaps(run: Run) -> Amounts:
    """Without those of a heart-rate strap, which people take off."""
    rows = run.table(GAP)
    kept = rows["part"] != "heart_strap"
    return Amounts.durations(rows["t_s"][kept], (rows["t_s"] + rows["duration_s"])[kept])
