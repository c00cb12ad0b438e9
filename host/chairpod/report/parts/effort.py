"""Speed, incline and heart rate: moment by moment if the recording is brief, else in classes."""

import numpy as np

from chairpod.analysis import chair
from chairpod.analysis.intervals import Intervals
from chairpod.analysis.rolling import wheel_watched
from chairpod.analysis.sections import frame
from chairpod.analysis.timeline import Timeline
from chairpod.report.charts import bars, times
from chairpod.report.charts import canvas as look
from chairpod.report.charts.times import Series
from chairpod.report.page import Chart, Part, Subject
from chairpod.report.units import amount, duration, ranges
from podref.trace import Array
from podwire.roles.frame import HEART, INCLINE

_POINTS = 1200
_SPEED_EDGES = {"m/s": (0.5, 1, 1.5, 2.5), "mph": (1, 2, 3, 5)}
_SLOPE_EDGES_DEG = (-4, -1.5, 1.5, 4)
_SLOPES = ("Down, over 4°", "Down", "Level", "Up", "Up, over 4°")
_HEART_EDGES_BPM = (80, 100, 120, 140)


def effort(subject: Subject) -> Part | None:
    units, total = subject.units, subject.total
    charts = _moments(subject) if subject.brief else _classes(subject)
    if not charts:
        return None
    distance_m, moving_s = total("chair", "distance_m"), total("chair", "moving_s")
    peak_m_s = total("wheel", "peak_speed_m_s") or total("frame", "peak_speed_m_s")
    climb_m, energy_kcal = total("frame", "climb_m"), total("frame", "energy_kcal")
    subjects = {"speed": distance_m, "incline": climb_m, "heart rate": total("frame", "heart_s")}
    *others, last = [name for name, figure in subjects.items() if figure is not None] or ["speed"]
    return Part(
        (f"{', '.join(others)} and {last}" if others else last).capitalize(),
        charts=charts,
        facts=[
            (
                "Average speed while moving",
                units.speed(distance_m / moving_s if moving_s else None),
            ),
            ("Top speed of the wheel", units.speed(peak_m_s)),
            ("Climbed", units.distance(climb_m)),
            ("Descended", units.distance(total("frame", "descent_m"))),
            ("Average heart rate", amount(total("frame", "mean_heart_bpm"), "bpm")),
            ("Energy, estimated", amount(energy_kcal, "kcal")),
        ],
        notice="" if energy_kcal is None else frame.NOTICE,
        limit="A wheel that spins or skids reads too fast or too slow."
        + ("" if climb_m is None else " Climb leaves out lifts, and slopes under 1.5 degrees."),
    )


def _moments(subject: Subject) -> list[Chart]:
    line, pace = subject.timeline, subject.units.pace
    t_s, step_s = np.linspace(*line.span, _POINTS, retstep=True)
    panels = []
    if (motion := chair.motion(line)) and motion.forward_m.known.any():
        speeds = motion.net_m.rate(t_s, max(float(step_s), 0.3)) / pace.size
        seen = wheel_watched(line).holds(t_s)
        panels.append(Series(f"Speed ({pace.name})", np.where(seen, speeds, np.nan), look.OWN))
    for name, values, colour in (
        ("Incline (°)", _slope_deg(line, t_s), look.PUSHED),
        ("Heart (bpm)", _heart_bpm(line, t_s), look.HEART),
    ):
        panels += [] if np.isnan(values).all() else [Series(name, values, colour)]
    if not panels:
        return []
    description = "Lines over time: " + ", ".join(panel.name for panel in panels)
    return [Chart("Moment by moment", description, times.series(line, t_s, panels), wide=True)]


def _classes(subject: Subject) -> list[Chart]:
    line, units = subject.timeline, subject.units
    charts = []
    if (travel := chair.travel(line)) and len(travel.amount):
        seen = wheel_watched(line).part_of(travel)
        spans_s, edges = seen.end_s - seen.start_s, _SPEED_EDGES[units.pace.name]
        speeds = seen.amount / spans_s / units.pace.size
        times_s = _sums(speeds, edges, spans_s * (seen.amount > 0))
        names = ranges(edges, units.pace.name)
        charts.append(bars.by_class("Time by speed", names, times_s, list(map(duration, times_s))))
        lengths_m = _sums(_slope_deg(line, seen.end_s), _SLOPE_EDGES_DEG, seen.amount)
        if lengths_m.any():
            texts = list(map(units.distance, lengths_m))
            charts.append(
                bars.by_class("Distance by incline", _SLOPES, lengths_m, texts, look.PUSHED)
            )
    hearts = [run.table(HEART) for run in line.of("frame")]
    parts = [_sums(rows["heart_bpm"], _HEART_EDGES_BPM, rows["duration_s"]) for rows in hearts]
    if (times_s := np.sum(parts, axis=0)).any():
        names, texts = ranges(_HEART_EDGES_BPM, "bpm"), list(map(duration, times_s))
        charts.append(bars.by_class("Time by heart rate", names, times_s, texts, look.HEART))
    return charts


def _slope_deg(line: Timeline, t_s: Array) -> Array:
    """At these rising times. The last one logged holds for as long as its run lasts."""
    slope_deg = np.full(len(t_s), np.nan)
    for run in line.of("frame"):
        rows, own = run.table(INCLINE), slice(*np.searchsorted(t_s, (run.start_s, run.end_s)))
        sines = np.r_[np.nan, rows["sine"]][np.searchsorted(rows["t_s"], t_s[own], "right")]
        slope_deg[own] = np.degrees(np.arcsin(sines.clip(-1, 1)))
    return slope_deg


def _heart_bpm(line: Timeline, t_s: Array) -> Array:
    heart_bpm = np.full(len(t_s), np.nan)
    for rows in (run.table(HEART) for run in line.of("frame")):
        if len(rows["t_s"]):
            worn = Intervals.logged(rows).widened(1, 1).holds(t_s)
            middles_s = rows["t_s"] + rows["duration_s"] / 2
            heart_bpm[worn] = np.interp(t_s[worn], middles_s, rows["heart_bpm"])
    return heart_bpm


def _sums(values: Array, edges: tuple[float, ...], weights: Array) -> Array:
    known = ~np.isnan(values)
    return np.bincount(np.digitize(values[known], edges), weights[known], len(edges) + 1)
