"""The goals that a person can be given."""

from collections.abc import Iterable, Mapping
from typing import Any

from chairpod.errors import InputError
from chairpod.report import ACTIVE_GOAL_MIN
from chairpod.run import Run
from chairpod.server.storage.models import Person
from chairpod.settings import declared
from podwire.setting import Setting

ACTIVE = "goal_active_min_per_week"
SHIFTS = "goal_shifts_per_hour"
LABELS = {
    ACTIVE: "Active minutes a week",
    SHIFTS: "Weight shifts an hour of sitting",
    "goal_longest_min": "Longest time without a weight shift, in minutes",
    "goal_movements_per_hour": "In-seat movements an hour of sitting",
}
_DECLARED = {ACTIVE: Setting(ACTIVE, ACTIVE_GOAL_MIN, float, (1, 10_080))} | declared()


def read_goals(typed: Mapping[str, str]) -> dict[str, float]:
    """Those that were filled in."""
    goals = {}
    for key, label in LABELS.items():
        if text := typed.get(key, "").strip():
            try:
                goals[key] = float(text.replace(",", "."))
            except ValueError:
                goals[key] = float("nan")
            if not _DECLARED[key].admits(goals[key]):
                raise InputError(f"“{label}” must be {_DECLARED[key].expected()}.")
    return goals


def carried_by(runs: Iterable[Run]) -> dict[str, Any]:
    """The goals that the latest runs were set to."""
    return {key: run.settings[key] for run in runs for key in LABELS if key in run.settings}


def fallback(person: Person, key: str) -> Any:
    """What holds while the person has no goal of their own: their pod's, or the usual one."""
    return person.pod_goals.get(key, _DECLARED[key].default)


def goal(person: Person, key: str) -> Any:
    return person.goals.get(key) or fallback(person, key)


def as_settings(person: Person) -> dict[str, Any]:
    return {key: value for key, value in person.goals.items() if key in declared()}
