"""What `chairpod upload` talks to. A token adds to one person's record, and can read nothing."""

import time
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, HTTPException, Request
from sqlalchemy import update

from chairpod.dump import Dump
from chairpod.server.access import Database, audit
from chairpod.server.accounts import find_token
from chairpod.server.storage import records
from chairpod.server.storage.models import Person, Purpose, Token
from chairpod.server.text import file_name

router = APIRouter(prefix="/api/v1")


def _sender(db: Database, authorization: Annotated[str, Header()] = "") -> Person:
    scheme, _, secret = authorization.partition(" ")
    token = find_token(db, Purpose.UPLOAD, secret.strip()) if scheme.lower() == "bearer" else None
    if token is None:
        message = "The token is wrong or was revoked. Make a new one on the person's Data page."
        raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})
    audit.info("token %s uploads for %s", token.id, token.person_id)
    person = db.get_one(Person, token.person_id)
    db.execute(update(Token).filter_by(id=token.id).values(used_s=time.time()))
    db.commit()  # a slow sender must not hold a connection
    return person


async def _body(request: Request) -> bytes:
    return await request.body()


@router.post("/dumps")
def add_dump(
    person: Annotated[Person, Depends(_sender)],
    body: Annotated[bytes, Depends(_body)],
    db: Database,
    name: str = "",
) -> dict[str, Any]:
    dump = Dump.parse(body, file_name(name))
    warnings = dump.warnings
    return {"new": records.add(db, person, [dump]), "warnings": warnings}
