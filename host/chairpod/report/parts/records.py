"""The figures of each day, and how complete the data is."""

from collections.abc import Callable
from typing import Any

from chairpod.report.page import Grid, Part, Subject
from chairpod.report.units import amount, duration, percent


def days(subject: Subject) -> Part | None:
    if len(subject.timeline.days) < 2:
        return None
    columns: list[tuple[str, str, str, Callable[[Any], str]]] = [
        ("Recorded", "quality", "recorded_s", duration),
        ("Distance", "chair", "distance_m", subject.units.distance),
        ("Active", "chair", "active_s", duration),
        ("Bouts", "wheel", "bouts", amount),
        ("Pushing", "arm", "propulsion_s", duration),
        ("Sitting", "seat", "occupied_s", duration),
        ("Weight shifts", "seat", "weight_shifts", amount),
        ("Longest without", "seat", "longest_without_shift_s", duration),
    ]
    columns = [column for column in columns if subject.total(*column[1:3]) is not None]
    rows = [
        [name, *(words(day.get(section, {}).get(key)) for _, section, key, words in columns)]
        for name, day in zip(subject.day_names, subject.summary["days"], strict=True)
    ]
    return Part("Day by day", grid=Grid(["Day", *(column[0] for column in columns)], rows))


def quality(subject: Subject) -> Part:
    figures = subject.summary["quality"]
    return Part(
        "Data quality",
        "" if figures["warnings"] else "Nothing is missing, and no sensor reported a fault.",
        facts=[
            ("Time recorded", duration(figures["recorded_s"])),
            ("Coverage", percent(figures["coverage"])),
            ("Gaps", amount(figures["gaps"])),
            ("Faults", amount(figures["faults"])),
            ("Damaged blocks", amount(figures["damaged_blocks"] or None)),
            ("Samples out of range", amount(figures["clipped_samples"] or None)),
        ],
        notes=figures["warnings"],
        limit="What happened in a gap is unknown, and is never filled in. chairpod was checked on "
        "public recordings and simulations, not in a trial on people.",
    )
