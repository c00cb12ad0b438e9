"""A person's data: adding files, upload tokens, export and deletion."""

from collections.abc import AsyncIterator
from typing import Annotated, Any
from uuid import UUID

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from sqlalchemy import delete, select
from starlette.datastructures import FormData

from chairpod.dump import Dump
from chairpod.errors import InputError
from chairpod.server import accounts
from chairpod.server.access import NOT_FOUND, Anybody, Database, Typed, Visible
from chairpod.server.intake import PLACES, read_files
from chairpod.server.pages import address, go_to, page
from chairpod.server.storage import records
from chairpod.server.storage.database import scrub
from chairpod.server.storage.logs import dump_of
from chairpod.server.storage.models import Person, Purpose, Source, Token
from chairpod.server.storage.recordings import Recording
from chairpod.server.takeout import takeout
from chairpod.server.text import tidy

MAX_FILES = 200

router = APIRouter(prefix="/people/{person_id}")


async def _files(request: Request) -> AsyncIterator[FormData]:
    async with request.form(max_files=MAX_FILES) as form:
        request.state.typed = {key: text for key, text in form.items() if isinstance(text, str)}
        yield form


Files = Annotated[FormData, Depends(_files)]
"""Name it after `Visible`, so that a stranger's upload is refused unread."""


@router.get("/data")
def data(request: Request, person: Visible, db: Database) -> Response:
    return _page(request, db, person)


@router.post("/files")
def add_files(request: Request, person: Visible, form: Files, db: Database) -> Response:
    try:
        arrivals = read_files(form)
        changed = records.add(db, person, arrivals)
    except InputError as error:
        return _page(request, db, person, f"{error} Nothing was added.")
    return damage_page(request, person, arrivals) or go_to(
        person, done="added" if changed else "known"
    )


def damage_page(
    request: Request, person: Person, arrivals: list[Dump | Recording]
) -> Response | None:
    """Only sound blocks are stored, so this is the one chance to say that a file was damaged."""
    warnings = [text for each in arrivals if isinstance(each, Dump) for text in each.warnings]
    return page(request, "damaged.html", person=person, warnings=warnings) if warnings else None


@router.get("/sources/{source_id}")
def save_dump(person: Visible, source_id: UUID, db: Database) -> Response:
    source = db.scalar(select(Source).filter_by(id=source_id, person_id=person.id, run=None))
    if source is None:
        raise HTTPException(404, NOT_FOUND)
    headers = {"Content-Disposition": f'attachment; filename="{source.role}.pod"'}
    return Response(dump_of(db, source).to_bytes(), 200, headers, "application/octet-stream")


@router.post("/sources/{source_id}/remove")
def remove_source(person: Visible, source_id: UUID, typed: Typed, db: Database) -> Response:
    require_tick(typed)
    with records.locked(db, person):
        db.execute(delete(Source).filter_by(id=source_id, person_id=person.id))
        records.summarise(db, person)
    scrub(db)
    return go_to(person, "/data", "removed")


@router.post("/tokens")
def make_token(request: Request, person: Visible, typed: Typed, db: Database) -> Response:
    name = tidy(typed.get("computer", "")) or "A computer"
    secret = accounts.issue(db, Purpose.UPLOAD, person_id=person.id, name=name)
    db.commit()
    return page(request, "token.html", person=person, secret=secret, address=address(request))


@router.post("/tokens/{token_id}/revoke")
def revoke_token(person: Visible, token_id: UUID, db: Database) -> Response:
    db.execute(delete(Token).filter_by(id=token_id, person_id=person.id))
    db.commit()
    return go_to(person, "/data", "revoked")


@router.get("/export")
def export(person: Visible, db: Database) -> Response:
    headers = {"Content-Disposition": 'attachment; filename="chairpod-data.zip"'}
    return Response(takeout(db, person), media_type="application/zip", headers=headers)


@router.post("/delete")
def delete_person(person: Visible, viewer: Anybody, typed: Typed, db: Database) -> Response:
    require_tick(typed)
    db.execute(delete(Person).filter_by(id=person.id))
    db.commit()
    scrub(db)
    return go_to("/" if viewer.is_carer else "/sign-in", done="deleted")


def require_tick(typed: dict[str, str]) -> None:
    if not typed.get("sure"):
        raise InputError("Nothing was deleted. Go back, and tick the box to confirm.")


def _page(request: Request, db: Database, person: Person, error: str = "") -> Response:
    tokens = select(Token).filter_by(person_id=person.id).order_by(Token.made_s)
    context: dict[str, Any] = {
        "sources": records.sources_of(db, person),
        "tokens": db.scalars(tokens).all(),
    }
    return page(request, "data.html", error, person=person, places=PLACES, **context)
