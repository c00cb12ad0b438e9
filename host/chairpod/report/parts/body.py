"""What the sitter did: weight shifts against their goals, and the arm's activity."""

import numpy as np

from chairpod.analysis.sections.seat import NOTICE
from chairpod.analysis.sitting import sitting
from chairpod.report.charts import bars
from chairpod.report.charts import canvas as look
from chairpod.report.charts.bars import Layer
from chairpod.report.page import Chart, Goal, Part, Subject
from chairpod.report.units import amount, duration, percent
from podwire.roles.seat import DIRECTIONS


def seat(subject: Subject) -> Part | None:
    figures = subject.summary.get("seat", {})
    if not figures.get("occupied_s"):
        return None
    offload = figures["offload_percent"]
    return Part(
        "Seat and weight shifts",
        "A weight shift takes 30% or more off a sitting bone for at least 15 seconds.",
        goals=_goals(subject),
        charts=_daily(subject) if subject.by_day else _directions(subject),
        facts=[
            ("Time sitting", duration(figures["occupied_s"])),
            ("Weight shifts", amount(figures["weight_shifts"])),
            ("Load taken off, estimated", percent(offload and offload / 100)),
            ("Smaller movements", amount(figures["in_seat_movements"])),
            ("Longest without a shift", duration(figures["longest_without_shift_s"])),
            ("Transfers", amount(figures["transfers"])),
            ("Reminders", amount(figures["reminders"] or None)),
            ("Time with a faulty sensor", duration(figures["sensor_fault_s"] or None)),
        ],
        notice=NOTICE,
        limit="The sensors lie under the cushion and do not measure pressure on the skin. Small "
        "leans may be missed, and skin still needs its daily check.",
    )


def arm(subject: Subject) -> Part | None:
    figures = subject.summary.get("arm", {})
    if figures.get("pushes") is None:
        return None
    if subject.by_day:
        layers = [
            Layer(subject.daily("arm", "propulsion_s") / 60, look.OWN, "Pushing"),
            Layer(subject.daily("arm", "jogging_s") / 60, look.HEART, "Jogging"),
        ]
        chart = bars.by_day(subject, "Activity a day", "min", layers)
    else:
        times_s = np.array([figures[key] for key in ("propulsion_s", "jogging_s", "other_s")])
        names, texts = ("Pushing", "Jogging", "Other"), list(map(duration, times_s))
        chart = bars.by_class("Time by activity", names, times_s, texts, look.OWN)
    return Part(
        "Arm activity",
        "Each second is labelled by the rhythm of the arm.",
        charts=[chart],
        facts=[
            ("Pushes", amount(figures["pushes"])),
            ("Pushing", duration(figures["propulsion_s"])),
            ("Jogging", duration(figures["jogging_s"])),
            ("Other", duration(figures["other_s"])),
        ],
        limit="Without a sensor on the chair, other rhythmic arm work can pass for pushing.",
    )


def _goals(subject: Subject) -> list[Goal]:
    figures, wanted = subject.summary["seat"], subject.timeline.of("seat")[-1].settings
    hours = figures["occupied_s"] / 3600
    goals = []
    for noun, key in (("weight shifts", "shifts_per_hour"), ("movements", "movements_per_hour")):
        if not (goal := wanted[f"goal_{key}"]):
            continue
        rate = figures[key] * min(hours, 1)  # a few minutes say nothing about the whole hour
        verdict = f"{'Met' if rate >= goal else 'Not met'}: {amount(rate)} an hour"
        so_far = f"{rate:.0f} so far"
        goals.append(
            Goal(f"{goal:g} {noun} an hour", rate / goal, so_far if hours < 1 else verdict)
        )
    if 60 * hours >= wanted["goal_longest_min"]:
        share = 1 - figures["overdue_s"] / figures["occupied_s"]
        name = f"A weight shift at least every {wanted['goal_longest_min']:g} minutes"
        goals.append(Goal(name, share, f"Kept for {percent(share)} of the time sitting"))
    return goals


def _daily(subject: Subject) -> list[Chart]:
    wanted = subject.timeline.of("seat")[-1].settings
    rates = [Layer(subject.daily("seat", "shifts_per_hour"), look.SHIFT)]
    longest = [Layer(subject.daily("seat", "longest_without_shift_s") / 60, look.ROLLING)]
    return [
        bars.by_day(subject, "Weight shifts", "an hour", rates, wanted["goal_shifts_per_hour"]),
        bars.by_day(subject, "Longest without a shift", "min", longest, wanted["goal_longest_min"]),
    ]


def _directions(subject: Subject) -> list[Chart]:
    found = sitting(subject.timeline)
    if not found or not len(found.shifts["t_s"]):
        return []
    counts = np.array([np.count_nonzero(found.shifts["direction"] == way) for way in DIRECTIONS])
    names = [way.replace("_", " ").capitalize() for way in DIRECTIONS]
    texts = list(map(amount, counts.tolist()))
    return [bars.by_class("Weight shifts by direction", names, counts, texts, look.SHIFT)]
