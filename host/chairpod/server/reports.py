"""The report, as a page of the app."""

import threading

from markupsafe import Markup

from chairpod.analysis.timeline import Timeline
from chairpod.report import render
from chairpod.server.goals import ACTIVE, goal
from chairpod.server.storage.models import Person

REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'"
)
_LINKS = Markup(
    '<nav aria-label="The app"><a href="/">chairpod</a> <a href="/people/{id}">Overview</a> '
    '<a href="/people/{id}/data">Data</a> <a href="?save=true">Save this report</a></nav>'
)
_DRAWING = threading.Lock()  # Matplotlib is not safe in threads


def report_page(person: Person, timeline: Timeline, *, with_links: bool) -> str:
    with _DRAWING:
        return render(
            timeline,
            person.units,
            title=person.name,
            active_goal_min=goal(person, ACTIVE),
            nav=_LINKS.format(id=person.id) if with_links else None,
        )
