"""How far and for how long the chair rolled, and in what bouts."""

import numpy as np

from chairpod.analysis.sections import wheel
from chairpod.report.charts import bars
from chairpod.report.charts import canvas as look
from chairpod.report.charts.bars import Layer
from chairpod.report.page import FULL_DAY_H, Chart, Goal, Part, Subject
from chairpod.report.units import amount, duration, percent, ranges
from chairpod.words import counted


def distance(subject: Subject) -> Part | None:
    units, chair = subject.units, subject.summary.get("chair", {})
    if chair.get("distance_m") is None:
        return None
    lead = "Active time is time spent rolling, less any for which someone else pushed."
    if chair["self_propelled_m"] is None:
        lead = "No arm or hand sensor told who pushed, so all rolling counts as active."
    active_min, when = chair["active_s"] / 60, "in this recording"
    if usual := subject.usual("chair", "active_s"):
        active_min, when = 7 * usual[0] / 60, "in an average week"
        lead += f" Averages are of the {usual[1]} days with {FULL_DAY_H} hours or more recorded."
    share = active_min / subject.active_goal_min
    goal = f"{subject.active_goal_min:g} active minutes a week"
    return Part(
        "Distance and active minutes",
        lead,
        goals=[Goal(goal, share, f"{percent(share)} {when}")],
        charts=_daily(subject) if subject.by_day else (),
        facts=[
            ("Distance", units.distance(chair["distance_m"])),
            ("Time moving", duration(chair["moving_s"])),
            ("Under own power", units.distance(chair["self_propelled_m"])),
            ("Pushed by someone else", units.distance(chair["pushed_m"])),
            ("Pushes a minute", amount(chair["cadence_per_min"])),
            ("Distance a push", units.distance(chair["distance_per_push_m"])),
            ("Measured by", chair["distance_source"]),
        ],
        limit="Distance is only as right as the wheel's diameter in the settings. The guideline of "
        "150 minutes means moderate effort, and easy rolling may be less. Who pushed is inferred "
        "from the arm or hand, by a method that was checked on simulated rides only.",
    )


def bouts(subject: Subject) -> Part | None:
    units, figures = subject.units, subject.summary.get("wheel", {})
    if figures.get("median_bout_m") is None:
        return None
    edges, unit = units.bout_edges, units.short
    names = ranges(edges, unit.name)
    lengths = wheel.bouts(subject.timeline).distance_m / unit.size
    counts = np.histogram(lengths[~np.isnan(lengths)], (0, *edges, np.inf))[0]
    return Part(
        "Bouts",
        f"The chair moved in {counted(figures['bouts'], 'bout')}. A bout covers at least "
        f"{units.distance(0.72)}, and ends after a pause of 15 seconds.",
        charts=[
            bars.by_class("Bouts by length", names, counts, list(map(amount, counts.tolist())))
        ],
        facts=[
            ("Typical length", units.distance(figures["median_bout_m"])),
            ("Typical duration", duration(figures["median_bout_s"])),
            ("Typical speed", units.speed(figures["median_bout_speed_m_s"])),
            ("Longest", units.distance(figures["longest_bout_m"])),
        ],
        limit="Bouts are those of one wheel, so a turn on the spot can count as one.",
    )


def _daily(subject: Subject) -> list[Chart]:
    whole_m, own_m, pushed_m = (
        np.nan_to_num(subject.daily("chair", key))
        for key in ("distance_m", "self_propelled_m", "pushed_m")
    )
    unit = subject.units.for_distance(whole_m.max())
    rest_name = "Not known" if (own_m + pushed_m).any() else ""
    layers = [
        Layer(own_m / unit.size, look.OWN, "Own power"),
        Layer(pushed_m / unit.size, look.PUSHED, "Pushed"),
        Layer((whole_m - own_m - pushed_m).round(1) / unit.size, look.ROLLING, rest_name),
    ]
    minutes = [Layer(subject.daily("chair", "active_s") / 60, look.OWN)]
    return [
        bars.by_day(subject, "Distance a day", unit.name, layers),
        bars.by_day(subject, "Active minutes a day", "min", minutes, subject.active_goal_min / 7),
    ]
