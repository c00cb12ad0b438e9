"""Where the chair went, and how it played."""

import numpy as np

from chairpod.analysis import chair
from chairpod.analysis.amounts import Span
from chairpod.analysis.sections import chair as chair_section
from chairpod.analysis.sections import wheel
from chairpod.analysis.sections.sport import ZONES_M_S
from chairpod.report.charts import bars
from chairpod.report.charts.path import path as draw_path
from chairpod.report.page import Chart, Part, Subject
from chairpod.report.units import amount, duration

_TRUSTED_S = 1800.0


def path(subject: Subject) -> Part | None:
    """The whole of a short recording, or else the longest bout, since the heading drifts."""
    line, units = subject.timeline, subject.units
    motion, span, lead = chair.motion(line), line.span, "The whole recording"
    if span.end_s - span.start_s > _TRUSTED_S:
        if subject.total("wheel", "longest_bout_m") is None:
            return None
        bouts = wheel.bouts(line)
        longest = np.nanargmax(bouts.distance_m)
        start_s, taken_s = bouts.start_s[longest], bouts.duration_s[longest]
        span = Span(start_s - 1, start_s + min(taken_s, _TRUSTED_S) + 1)
        lead = "The longest bout" if taken_s <= _TRUSTED_S else "Half an hour of the longest bout"
        if line.dated:
            start = line.local(start_s)
            lead += f", on {start.day} {start:%B at %H:%M}"
    figures = chair_section.figures(line, span)
    if not (motion and figures and figures["distance_m"]) or figures["end_x_m"] is None:
        return None
    if span.holds(motion.t_s).sum() < 2:
        return None
    away = units.distance(float(np.hypot(figures["end_x_m"], figures["end_y_m"])))
    description = f"A line of {units.distance(figures['distance_m'])} that ends {away} away."
    turn_deg = round(figures["heading_change_deg"])
    return Part(
        "Path",
        f"{lead}, as worked out from the chair's own turning.",
        charts=[Chart("Seen from above", description, draw_path(motion, span, units))],
        facts=[
            ("Length", units.distance(figures["distance_m"])),
            ("From start to end", away),
            ("Turning in all", f"{figures['rotation_deg']:,.0f}°"),
            ("Net turn", f"{abs(turn_deg):,}° {'right' if turn_deg < 0 else 'left'}"),
            ("Heading from", figures["heading_source"]),
        ],
        limit="The path is no map. Small errors add up, so trust its shape for minutes only.",
    )


def sport(subject: Subject) -> Part | None:
    units, figures = subject.units, subject.summary.get("sport")
    if not figures:
        return None
    names = ["Backward", *(f"From {units.speed(edge_m_s)}" for edge_m_s in ZONES_M_S)]
    keys = ["reverse_s", *(f"zone_{number}_s" for number in range(1, len(names)))]
    times_s = np.array([figures[key] for key in keys])
    return Part(
        "Sport",
        "Six outcomes of mobility on court, after van der Slikke and others (2020).",
        charts=[bars.by_class("Time in speed zones", names, times_s, list(map(duration, times_s)))],
        facts=[
            ("Average speed", units.speed(figures["mean_speed_m_s"])),
            ("Best speed", units.speed(figures["best_speed_m_s"])),
            ("Acceleration from rest", units.acceleration(figures["start_acceleration_m_s2"])),
            ("Turn rate in curves", amount(figures["curve_turn_dps"], "°/s")),
            ("Best turn rate on the spot", amount(figures["best_spot_turn_dps"], "°/s")),
            ("Rotational acceleration", amount(figures["turn_acceleration_dps2"], "°/s²")),
        ],
        limit="The exact definitions are chairpod's own, so other systems' figures may differ. "
        "Skids are corrected only with a pod on each wheel.",
    )
