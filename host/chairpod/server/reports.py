"""The report, as a page of the app."""

import threading

from chairpod.analysis.timeline import Timeline
from chairpod.server.storage.models import Person

REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'"
)
_DRAWING = threading.Lock()  # Matplotlib is not safe in threads


def report_page(person: Person, timeline: Timeline, *, with_links: bool) -> str:
    from chairpod.report import render

    with _DRAWING:
        return render(timeline, units=person.units)
