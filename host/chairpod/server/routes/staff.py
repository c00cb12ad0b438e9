"""Accounts and assignments. An administrator sees names here, and no data unless assigned."""

from uuid import UUID

from fastapi import APIRouter, HTTPException, Request, Response
from sqlalchemy import delete, select

from chairpod.errors import InputError
from chairpod.server import accounts
from chairpod.server.access import NOT_FOUND, Administrator, Carer, Database, Typed, Visible
from chairpod.server.pages import address, go_to, page
from chairpod.server.routes.data import require_tick
from chairpod.server.routes.person import settings_page
from chairpod.server.storage.models import Account, Assignment, Person, Purpose, Role, Token

router = APIRouter()


@router.post("/people/{person_id}/invite")
def invite_participant(
    request: Request, person: Visible, viewer: Carer, typed: Typed, db: Database
) -> Response:
    try:
        account = accounts.account_of(db, person) or accounts.add_account(
            db, typed.get("user", ""), Role.PARTICIPANT, person
        )
    except InputError as error:
        return settings_page(request, db, person, error)
    return _invitation(request, db, account, f"/people/{person.id}/settings")


@router.get("/staff")
def staff(request: Request, viewer: Administrator, db: Database) -> Response:
    return _staff_page(request, db)


@router.post("/staff")
def add_clinician(request: Request, viewer: Administrator, typed: Typed, db: Database) -> Response:
    role = Role.ADMINISTRATOR if typed.get("administrator") else Role.CLINICIAN
    try:
        account = accounts.add_account(db, typed.get("user", ""), role)
    except InputError as error:
        return _staff_page(request, db, error)
    return _invitation(request, db, account, f"/staff/{account.id}")


@router.get("/staff/{account_id}")
def clinician(request: Request, viewer: Administrator, account_id: UUID, db: Database) -> Response:
    account = _clinician(db, account_id)
    assigned = select(Assignment.person_id).filter_by(account_id=account.id)
    people = db.execute(select(Person.id, Person.name, Person.id.in_(assigned))).all()
    ordered = sorted(people, key=lambda person: person.name.casefold())
    return page(request, "clinician.html", account=account, people=ordered)


@router.post("/staff/{account_id}/people/{person_id}")
def assign(
    viewer: Administrator, account_id: UUID, person_id: UUID, typed: Typed, db: Database
) -> Response:
    pair = {"account_id": _clinician(db, account_id).id, "person_id": person_id}
    if not typed.get("assigned"):
        _unassign(db, **pair)
    elif db.get(Person, person_id):
        db.merge(Assignment(**pair))
    db.commit()
    return go_to(f"/staff/{account_id}", done="saved")


@router.post("/staff/{account_id}/invite")
def invite_again(
    request: Request, viewer: Administrator, account_id: UUID, db: Database
) -> Response:
    return _invitation(request, db, _clinician(db, account_id), f"/staff/{account_id}")


@router.post("/staff/{account_id}/remove")
def remove(viewer: Administrator, account_id: UUID, typed: Typed, db: Database) -> Response:
    require_tick(typed)
    if account_id == viewer.account_id:
        raise InputError("You cannot remove your own account. Ask another administrator.")
    account = _clinician(db, account_id)
    _unassign(db, account_id=account.id)
    db.delete(account)
    db.commit()
    return go_to("/staff", done="removed")


def _clinician(db: Database, account_id: UUID) -> Account:
    account = db.get(Account, account_id)
    if account is None or account.role == Role.PARTICIPANT:
        raise HTTPException(404, NOT_FOUND)
    return account


def _unassign(db: Database, **which: UUID) -> None:
    """The clinician may still hold a link that would let them in as the participant."""
    people = select(Assignment.person_id).filter_by(**which)
    theirs = Token.account_id.in_(select(Account.id).where(Account.person_id.in_(people)))
    db.execute(delete(Token).where(theirs, Token.purpose == Purpose.INVITATION))
    db.execute(delete(Assignment).filter_by(**which))


def _invitation(request: Request, db: Database, account: Account, back: str) -> Response:
    link = f"{address(request)}/welcome/{accounts.invite(db, account)}"
    db.commit()
    return page(request, "invitation.html", account=account, link=link, back=back)


def _staff_page(request: Request, db: Database, error: InputError | str = "") -> Response:
    clinicians = select(Account).where(Account.role != Role.PARTICIPANT).order_by(Account.name)
    unassigned = select(Person.name).where(Person.id.not_in(select(Assignment.person_id)))
    return page(
        request,
        "staff.html",
        error,
        clinicians=db.scalars(clinicians).all(),
        unassigned=db.scalars(unassigned.order_by(Person.name)).all(),
    )
