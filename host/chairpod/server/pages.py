"""Rendering templates, and redirecting."""

from pathlib import Path
from typing import Any

from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from chairpod.analysis.sections.seat import NOTICE
from chairpod.errors import ChairpodError
from chairpod.server import wording
from chairpod.server.access import site_of
from chairpod.server.storage.models import Person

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


TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.globals["notice"] = NOTICE
TEMPLATES.filters |= {
    "number": wording.number,
    "figure": "{:g}".format,
    "distance": wording.distance,
    "duration": wording.duration,
    "day": wording.day,
    "moment": wording.moment,
    "ago": wording.ago,
}
