"""The few figures that matter, in plain words."""

from collections.abc import Iterator

from chairpod.report.page import Headline, Subject
from chairpod.report.units import amount, duration, percent
from chairpod.words import counted


def headlines(subject: Subject) -> list[Headline]:
    found = [*_rolling(subject), *_sitting(subject)]
    if not found and (pushes := subject.total("arm", "pushes")) is not None:
        during = duration(subject.total("arm", "propulsion_s"))
        found.append(Headline("Pushes", amount(pushes), f"in {during} of pushing"))
    recorded = duration(subject.total("quality", "recorded_s"))
    return found or [Headline("Recorded", recorded, "with no distance, sitting or pushes to tell")]


def _rolling(subject: Subject) -> Iterator[Headline]:
    units, goal_min = subject.units, subject.active_goal_min
    if (distance_m := subject.total("chair", "distance_m")) is None:
        return
    if usual := subject.usual("chair", "distance_m"):
        remark = f"a day, and {units.distance(distance_m)} in all"
        yield Headline("Rolled", units.distance(usual[0]), remark)
    else:
        moving = duration(subject.total("chair", "moving_s"))
        yield Headline("Rolled", units.distance(distance_m), f"in {moving} of moving")

    own_m, pushed_m = (subject.total("chair", key) for key in ("self_propelled_m", "pushed_m"))
    name = "Moving" if own_m is None else "Active"
    if usual := subject.usual("chair", "active_s"):
        week = amount(round(7 * usual[0] / 60), "min")
        yield Headline(name, week, f"a week, against a goal of {goal_min:g}")
    else:
        active = amount(subject.total("chair", "active_s") / 60, "min")
        yield Headline(name, active, f"towards a goal of {goal_min:g} minutes a week")
    if own_m or pushed_m:
        whole = "the distance" if own_m + pushed_m > 0.98 * distance_m else "the watched distance"
        yield Headline("Own power", percent(own_m / (own_m + pushed_m)), f"of {whole}")


def _sitting(subject: Subject) -> Iterator[Headline]:
    occupied_s, shifts = (subject.total("seat", key) for key in ("occupied_s", "weight_shifts"))
    if not occupied_s:
        return
    sitting = f"{duration(occupied_s)} of sitting"
    if occupied_s < 3600:
        yield Headline("Weight shifts", amount(shifts), f"in {sitting}")
    else:
        rate = amount(subject.total("seat", "shifts_per_hour"))
        yield Headline("Weight shifts", rate, f"an hour: {counted(shifts, 'shift')} in {sitting}")
    if longest_s := subject.total("seat", "longest_without_shift_s"):
        longest = (
            amount(longest_s / 60, "min") if longest_s < 7200 else amount(longest_s / 3600, "h")
        )
        yield Headline("Longest stretch", longest, "of sitting without a weight shift")
