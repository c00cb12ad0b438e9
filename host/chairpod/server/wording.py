"""Figures and times as the pages show them."""

import time
from datetime import date, datetime

from chairpod.analysis.timeline import DAY_S, time_zone

UNKNOWN = "\N{EN DASH}"
MILE_M = 1609.344
_FOOT_M = 0.3048


def number(value: float | None, decimals: int = 0) -> str:
    return UNKNOWN if value is None else f"{value:,.{decimals}f}"


def distance(metres: float | None, units: str) -> str:
    if metres is None:
        return UNKNOWN
    if units == "us":
        miles = metres / MILE_M
        return f"{metres / _FOOT_M:,.0f} ft" if miles < 0.25 else f"{miles:,.2f} mi"
    return f"{metres:,.0f} m" if metres < 1000 else f"{metres / 1000:,.2f} km"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return UNKNOWN
    if seconds < 60:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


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
