"""Sitting time, weight shifts, in-seat movements, and progress toward the sitter's goals."""

from typing import Any

import numpy as np

from chairpod.analysis.amounts import Amounts, Span
from chairpod.analysis.sitting import sensor_faults, sitting
from chairpod.analysis.timeline import Timeline
from chairpod.run import Run
from podwire.roles.seat import UPRIGHT

GLOSSARY = {
    "occupied_s": "Time for which somebody sat in the chair.",
    "weight_shifts": "Leans and lifts that took 30% or more off an ischium for 15 s or more.",
    "in_seat_movements": (
        "Times that the centre of pressure travelled 5 cm in 5 s, or the load fell below 0.7."
    ),
    "longest_without_shift_s": (
        "The longest sitting without a weight shift. One across midnight counts on both days."
    ),
    "shifts_per_hour": "Weight shifts for each hour of sitting.",
    "movements_per_hour": "In-seat movements for each hour of sitting.",
    "shifted_s": "Time spent in weight shifts.",
    "offload_percent": "An estimate of how much the weight shifts took off, on average.",
    "transfers": "Times that the sitter got into or out of the chair.",
    "reminders": "Reminders to shift weight, outside the quiet hours.",
    "shift_goal_percent": "Weight shifts an hour, as a share of goal_shifts_per_hour.",
    "movement_goal_percent": "Movements an hour, as a share of goal_movements_per_hour.",
    "overdue_s": "Sitting time more than goal_longest_min after the last weight shift.",
    "sensor_fault_s": "Time for which a seat sensor was dead, stuck or saturated.",
}

NOTICE = (
    "The built-in weight shift models were trained on simulation and never tried on a wheelchair "
    "user. This is not a medical device: it cannot tell whether skin is safe."
)
"""For every page that shows this section."""

_HOUR_S = 3600


def figures(timeline: Timeline, span: Span) -> dict[str, Any] | None:
    runs = [run for run in timeline.of("seat") if span.meets(run.start_s, run.end_s)]
    found = sitting(timeline)
    if not found or not runs:
        return None
    goals = max(runs, key=lambda run: run.start_s).settings
    occupied_s = found.totals["occupied_s"].within(span)
    if not occupied_s and not found.watched.seconds().within(span):
        return dict.fromkeys(GLOSSARY)
    shifts = round(found.totals["weight_shifts"].within(span))
    movements = round(found.totals["in_seat_movements"].within(span))
    shifts_per_hour = shifts * _HOUR_S / occupied_s if occupied_s else None
    movements_per_hour = movements * _HOUR_S / occupied_s if occupied_s else None

    start_s, end_s = found.unrelieved.start_s, found.unrelieved.end_s
    lengths_s = (end_s - start_s)[(start_s < span.end_s) & (end_s > span.start_s)]
    due_s = np.minimum(start_s + 60 * goals["goal_longest_min"], end_s)
    own = span.holds(found.shifts["t_s"])
    shifted_s = found.shifts["duration_s"][own]
    transfers, reminders = found.transfers, found.reminders
    return {
        "occupied_s": occupied_s,
        "weight_shifts": shifts,
        "in_seat_movements": movements,
        "longest_without_shift_s": lengths_s.max()
        if len(lengths_s)
        else None
        if occupied_s
        else 0.0,
        "shifts_per_hour": shifts_per_hour,
        "movements_per_hour": movements_per_hour,
        "shifted_s": shifted_s.sum(),
        "offload_percent": (
            np.average(found.shifts["offload_percent"][own], weights=shifted_s)
            if shifted_s.any()
            else None
        ),
        "transfers": span.holds(transfers["t_s"][transfers["direction"] != "found"]).sum(),
        "reminders": span.holds(reminders["t_s"][reminders["muted"] == 0]).sum(),
        "shift_goal_percent": _percent(shifts_per_hour, goals["goal_shifts_per_hour"]),
        "movement_goal_percent": _percent(movements_per_hour, goals["goal_movements_per_hour"]),
        "overdue_s": Amounts.durations(due_s, end_s).within(span),
        "sensor_fault_s": found.faulty.seconds().within(span),
    }


def warnings(timeline: Timeline) -> list[str]:
    return [f"{run.name}: {text}" for run in timeline.of("seat") for text in _doubts(run)]


def _doubts(run: Run) -> list[str]:
    sentences = [
        f"seat sensor {sensor} was {state} for {(when.end_s - when.start_s).sum():,.0f} s. "
        "Weight shifts may have been missed. Check the sensor and its wires."
        for (sensor, state), when in sensor_faults(run).items()
    ]
    if run.settings["seat_reach_cm"] is None:
        sentences.append(
            "the seat has had no initialisation, so defaults were used. Partial leans may have "
            "been missed, and a thick cushion hides movements. Run `chairpod calibrate`, or give "
            "--init."
        )
    if count := int((run.table(UPRIGHT)["cause"] == "stayed").sum()):
        leans = "1 lean" if count == 1 else f"{count} leans"
        sentences.append(
            f"{leans} never came back upright in time, and counted as a new sitting position "
            "instead of a weight shift."
        )
    return sentences


def _percent(rate: float | None, goal: float | None) -> float | None:
    return None if rate is None or goal is None else 100 * rate / goal
