"""One person's overview, report, goals and details."""

from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse
from sqlalchemy import select

from chairpod.errors import InputError
from chairpod.server import goals
from chairpod.server.access import Carer, Database, Typed, Visible
from chairpod.server.accounts import account_of, clinicians_of
from chairpod.server.details import CHAIR, UNITS, read_chair, read_details, zones
from chairpod.server.pages import go_to, page
from chairpod.server.reports import REPORT_POLICY, report_page
from chairpod.server.standing import standings
from chairpod.server.storage import records
from chairpod.server.storage.models import Day, Person

DAYS_SHOWN = 14

router = APIRouter(prefix="/people/{person_id}")


@router.get("")
def overview(request: Request, person: Visible, db: Database) -> Response:
    latest = select(Day).filter_by(person_id=person.id).order_by(Day.number.desc())
    days = db.scalars(latest.limit(DAYS_SHOWN)).all()
    (week,) = standings(db, Person.id == person.id)
    return page(request, "overview.html", person=person, week=week, days=days)


@router.get("/report")
def report(person: Visible, db: Database, save: bool = False) -> Response:
    if not (held := records.contents(db, person)):
        return go_to(person)
    headers = {"Content-Security-Policy": REPORT_POLICY}
    if save:
        headers["Content-Disposition"] = 'attachment; filename="chairpod-report.html"'
    html = report_page(person, records.timeline_of(person, held), with_links=not save)
    return HTMLResponse(html, headers=headers)


@router.get("/settings")
def settings(request: Request, person: Visible, viewer: Carer, db: Database) -> Response:
    return settings_page(request, db, person)


@router.post("/settings")
def change(
    request: Request, person: Visible, viewer: Carer, typed: Typed, db: Database
) -> Response:
    try:
        changed: dict[str, Any] = read_details(typed)
        changed |= {"goals": goals.read_goals(typed), "corrections": read_chair(typed)}
        with records.locked(db, person):
            days_hold = (person.zone, person.corrections) == (
                changed["zone"],
                changed["corrections"],
            )
            for column, value in changed.items():
                setattr(person, column, value)
            if not days_hold:
                records.summarise(db, person)
    except InputError as error:
        return settings_page(request, db, person, error)
    return go_to(person, done="saved")


def settings_page(
    request: Request, db: Database, person: Person, error: InputError | str = ""
) -> Response:
    return page(
        request,
        "settings.html",
        error,
        person=person,
        goals=[(key, label, goals.fallback(person, key)) for key, label in goals.LABELS.items()],
        zones=zones(),
        units=UNITS,
        chair=CHAIR,
        account=account_of(db, person),
        carers=clinicians_of(db, person),
    )
