"""The first page, and adding a person."""

from fastapi import APIRouter, Request, Response
from sqlalchemy import func, select

from chairpod.errors import InputError
from chairpod.server.access import Anybody, Carer, Database, Typed, site_of
from chairpod.server.details import UNITS, new_person, read_details, zones
from chairpod.server.intake import PLACES
from chairpod.server.pages import go_to, page
from chairpod.server.standing import standings
from chairpod.server.storage.models import Assignment, Day, Person

router = APIRouter()


@router.get("/")
def home(request: Request, viewer: Anybody, db: Database, find: str = "") -> Response:
    if not site_of(request).clinic:
        return local_home(request, db)
    if not viewer.is_carer:
        return go_to(f"/people/{viewer.person_id}")
    everybody = standings(db, viewer.sees)
    shown = [each for each in everybody if find.strip().casefold() in each.person.name.casefold()]
    return page(request, "participants.html", everybody=everybody, shown=shown, find=find)


def local_home(request: Request, db: Database, error: InputError | str = "") -> Response:
    rows = (
        select(Person, func.count(Day.number), func.min(Day.date), func.max(Day.date))
        .outerjoin(Day)
        .group_by(Person.id)
        .order_by(Person.uploaded_s.desc())
    )
    return page(request, "home.html", error, people=db.execute(rows).all(), places=PLACES)


@router.get("/new-person")
def adding(request: Request, viewer: Carer) -> Response:
    return _form(request)


@router.post("/new-person")
def add(request: Request, viewer: Carer, typed: Typed, db: Database) -> Response:
    try:
        person = Person(**read_details(typed))
    except InputError as error:
        return _form(request, error)
    db.add(person)
    db.flush()
    if viewer.account_id:
        db.add(Assignment(account_id=viewer.account_id, person_id=person.id))
    db.commit()
    return go_to(person, "/settings")


def _form(request: Request, error: InputError | str = "") -> Response:
    return page(request, "new_person.html", error, blank=new_person(""), zones=zones(), units=UNITS)
