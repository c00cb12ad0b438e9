"""Rendering templates, and the words for figures in them."""

import time
from datetime import date, datetime
from pathlib import Path
from typing import Any

from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from chairpod.analysis.sections.seat import NOTICE
from chairpod.analysis.timeline import DAY_S, time_zone
from chairpod.errors import ChairpodError
from chairpod.server.access import site_of
from chairpod.server.storage.models import Person

UNKNOWN = "\N{EN DASH}"

# A redirect names one of these, so that no link can put words of its own on a page.
_DONE = {
    "added": "The files were added.",
    "known": "Everything in those files was here already. Nothing was counted twice.",
    "saved": "Your changes were saved.",
    "removed": "It was removed.",
    "revoked": "The token no longer works.",
    "deleted": "The person and all their data were deleted.",
    "password": "Your password is set.",
    "signed-out": "You are signed out.",
}
_FOOT_M, _MILE_M = 0.3048, 1609.344


def page(
    request: Request,
    template: str,
    error: ChairpodError | str = "",
    status: int = 0,
    **context: Any,
) -> HTMLResponse:
    context = {
        "clinic": site_of(request).clinic,
        "viewer": getattr(request.state, "viewer", None),
        "typed": getattr(request.state, "typed", {}) if error else {},
        "path": request.url.path,
        "done": _DONE.get(request.query_params.get("done", "")),
        "error": str(error),
    } | context
    html = TEMPLATES.get_template(template).render(context)
    return HTMLResponse(html.encode(errors="replace"), status or (400 if error else 200))


def go_to(where: Person | str, below: str = "", done: str = "") -> RedirectResponse:
    path = where if isinstance(where, str) else f"/people/{where.id}"
    return RedirectResponse(path + below + (f"?done={done}" if done else ""), 303)


def address(request: Request) -> str:
    """Of this server, for links that are passed on."""
    return site_of(request).url or str(request.base_url).rstrip("/")


def _number(value: float | None, decimals: int = 0) -> str:
    return UNKNOWN if value is None else f"{value:,.{decimals}f}"


def _distance(metres: float | None, units: str) -> str:
    if metres is None:
        return UNKNOWN
    if units == "us":
        miles = metres / _MILE_M
        return f"{metres / _FOOT_M:,.0f} ft" if miles < 0.25 else f"{miles:,.2f} mi"
    return f"{metres:,.0f} m" if metres < 1000 else f"{metres / 1000:,.2f} km"


def _duration(seconds: float | None) -> str:
    if seconds is None:
        return UNKNOWN
    if seconds < 60:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def _day(when: date) -> str:
    return f"{when:%a} {when.day} {when:%b %Y}"


def _moment(at_s: float, zone: str) -> str:
    local = datetime.fromtimestamp(at_s, time_zone(zone))
    return f"{_day(local)}, {local:%H:%M}"


def _ago(at_s: float | None) -> str:
    if at_s is None:
        return "Never"
    age_s = time.time() - at_s
    for unit, unit_s in (("day", DAY_S), ("hour", 3600), ("minute", 60)):
        if (count := int(age_s // unit_s)) > 0:
            return f"{count} {unit}{'s' if count > 1 else ''} ago"
    return "Just now"


TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.globals["notice"] = NOTICE
TEMPLATES.filters |= {
    "number": _number,
    "figure": "{:g}".format,
    "distance": _distance,
    "duration": _duration,
    "day": _day,
    "moment": _moment,
    "ago": _ago,
}
