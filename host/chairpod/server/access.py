"""Who is asking, and whom they may see. Routes get a person only through these dependencies."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated
from uuid import UUID

from fastapi import Depends, HTTPException, Request
from sqlalchemy import ColumnElement, select, true
from sqlalchemy.orm import Session

from chairpod.server.accounts import find_token
from chairpod.server.site import Site
from chairpod.server.storage.models import Account, Assignment, Person, Purpose, Role

COOKIE = "chairpod_session"
NOT_FOUND = "There is no such page, or it is not yours to see."

audit = logging.getLogger("chairpod.audit")


@dataclass(frozen=True)
class Viewer:
    """Without an account, this is the user of a computer that has no accounts."""

    name: str = ""
    role: str = ""
    account_id: UUID | None = None
    person_id: UUID | None = None

    @property
    def is_carer(self) -> bool:
        return self.role != Role.PARTICIPANT

    @property
    def is_administrator(self) -> bool:
        return self.role == Role.ADMINISTRATOR

    @property
    def sees(self) -> ColumnElement[bool]:
        """The one rule of access, as a condition on people."""
        if self.account_id is None:
            return true()
        if self.role == Role.PARTICIPANT:
            return Person.id == self.person_id
        return Person.id.in_(select(Assignment.person_id).filter_by(account_id=self.account_id))


def site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


def _session(request: Request) -> Iterator[Session]:
    with Session(site_of(request).engine) as db:
        yield db


Database = Annotated[Session, Depends(_session)]


def _viewer(request: Request, db: Database) -> Viewer:
    viewer = Viewer()
    if site_of(request).clinic:
        token = find_token(db, Purpose.SESSION, request.cookies.get(COOKIE, ""))
        account = db.get(Account, token.account_id) if token else None
        if account is None:
            raise HTTPException(303, "Please sign in.", {"Location": "/sign-in"})
        viewer = Viewer(account.name, account.role, account.id, account.person_id)
        audit.info("%s %s %a", account.name, request.method, request.url.path)
    request.state.viewer = viewer
    return viewer


Anybody = Annotated[Viewer, Depends(_viewer)]


def _carer(viewer: Anybody) -> Viewer:
    if not viewer.is_carer:
        raise HTTPException(403, "Only a clinician can do this.")
    return viewer


def _administrator(viewer: Anybody) -> Viewer:
    if not viewer.is_administrator:
        raise HTTPException(403, "Only an administrator can do this.")
    return viewer


def _person(person_id: UUID, viewer: Anybody, db: Database) -> Person:
    """Somebody else's person looks the same as one who does not exist."""
    person = db.scalar(select(Person).where(Person.id == person_id, viewer.sees))
    if person is None:
        raise HTTPException(404, NOT_FOUND)
    return person


async def _typed(request: Request) -> dict[str, str]:
    async with request.form(max_files=0) as form:
        request.state.typed = typed = {key: str(value) for key, value in form.items()}
    return typed


Carer = Annotated[Viewer, Depends(_carer)]
Administrator = Annotated[Viewer, Depends(_administrator)]
Visible = Annotated[Person, Depends(_person)]
Typed = Annotated[dict[str, str], Depends(_typed)]
"""A form's fields. A page that is shown again for a mistake keeps them."""
