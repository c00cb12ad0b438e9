"""Figures and times as the pages show them."""

import time
from datetime import date, datetime

from chairpod.analysis.timeline import DAY_S, time_zone
from chairpod.report import units

UNKNOWN = "\N{EN DASH}"


def number(value: float | None, decimals: int = 0) -> str:
    return UNKNOWN if value is None else f"{value:,.{decimals}f}"


def distance(metres: float | None, system: str) -> str:
    return units.SYSTEMS[system].distance(metres) or UNKNOWN


def duration(seconds: float | None) -> str:
    return units.duration(seconds) or UNKNOWN


def day(when: date) -> str:
    return f"{when:%a} {when.day} {when:%b %Y}"


def moment(at_s: float, zone: str) -> str:
    local = datetime.fromtimestamp(at_s, time_zone(zone))
    return f"{day(local)}, {local:%H:%M}"


def ago(at_s: float | None) -> str:
    if at_s is None:
        return "Never"
    age_s = time.time() - at_s
    for unit, unit_s in (("day", DAY_S), ("hour", 3600), ("minute", 60)):
        if (count := int(age_s // unit_s)) > 0:
            return f"{count} {unit}{'s' if count > 1 else ''} ago"
    return "Just now"
