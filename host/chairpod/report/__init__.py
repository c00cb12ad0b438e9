"""One HTML page that needs no network and runs no script. See docs/report.md."""

from datetime import date
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from chairpod.analysis.timeline import Timeline
from chairpod.errors import InputError
from chairpod.report.charts.canvas import styled
from chairpod.report.page import Subject
from chairpod.report.parts import PARTS
from chairpod.report.parts.headlines import headlines
from chairpod.report.units import SYSTEMS, duration
from chairpod.words import counted
from podwire import ROLES, VERSION

ACTIVE_GOAL_MIN = 150.0
"""A week's moderate activity, as the World Health Organization advises adults."""

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(
    timeline: Timeline,
    units: str = "metric",
    *,
    title: str = "",
    active_goal_min: float = ACTIVE_GOAL_MIN,
    nav: Markup | None = None,
) -> str:
    """`nav` opens the page, and is not printed."""
    if units not in SYSTEMS:
        raise InputError(f"{units} are not units. Choose {' or '.join(SYSTEMS)}.")
    subject = Subject(timeline, SYSTEMS[units], active_goal_min)
    with styled():
        parts = [part for make in PARTS if (part := make(subject))]
    page = _TEMPLATES.get_template("report.html").render(
        title=title or timeline.label,
        period=_period(subject),
        roles=[role for role in ROLES if timeline.of(role)],
        headlines=headlines(subject),
        warnings=subject.summary["quality"]["warnings"],
        parts=parts,
        nav=nav,
        version=VERSION,
    )
    return page.encode(errors="replace").decode()  # a file's name need not be valid Unicode


def _period(subject: Subject) -> str:
    timeline = subject.timeline
    first, last = timeline.days[0].date, timeline.days[-1].date
    length = duration(subject.total("quality", "recorded_s"))
    if subject.by_day:
        length = counted(len(timeline.days), "day")
    if not (first and last):
        return f"{length}, without a date"
    if first == last:
        return f"{_day(first)}, from {timeline.local(timeline.span.start_s):%H:%M} for {length}"
    return f"{_day(first)} to {_day(last)}, {length}"


def _day(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
