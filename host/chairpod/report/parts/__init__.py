"""The report's parts, in their order. Each gives None if it has no data."""

from collections.abc import Callable

from chairpod.report.page import Part, Subject
from chairpod.report.parts import body, clock, course, distance, effort, records

PARTS: tuple[Callable[[Subject], Part | None], ...] = (
    distance.distance,
    clock.timeline,
    distance.bouts,
    effort.effort,
    course.path,
    course.sport,
    body.seat,
    body.arm,
    records.days,
    records.quality,
)
