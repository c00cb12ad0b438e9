"""Signing in and out, and choosing a password."""

import math

from fastapi import APIRouter, HTTPException, Request, Response
from sqlalchemy import delete

from chairpod.errors import InputError
from chairpod.server import accounts
from chairpod.server.access import COOKIE, Anybody, Database, Typed, audit, site_of
from chairpod.server.pages import address, go_to, page
from chairpod.server.storage.models import Account, Purpose, Token

router = APIRouter()


@router.get("/sign-in")
def signing_in(request: Request) -> Response:
    return page(request, "sign_in.html")


@router.post("/sign-in")
def sign_in(request: Request, typed: Typed, db: Database) -> Response:
    if account := _verified(request, db, typed.get("name", ""), typed.get("password", "")):
        return _signed_in(request, db, account)
    return page(request, "sign_in.html", "The user name or the password is wrong.", 401)


@router.post("/sign-out")
def sign_out(request: Request, viewer: Anybody, db: Database) -> Response:
    if token := accounts.find_token(db, Purpose.SESSION, request.cookies[COOKIE]):
        db.execute(delete(Token).filter_by(id=token.id))
        db.commit()
    response = go_to("/sign-in", done="signed-out")
    response.delete_cookie(COOKIE)
    return response


@router.get("/password")
def changing(request: Request, viewer: Anybody) -> Response:
    return page(request, "password.html", invited="")


@router.post("/password")
def change(request: Request, viewer: Anybody, typed: Typed, db: Database) -> Response:
    if account := _verified(request, db, viewer.name, typed.get("present", "")):
        return _set_password(request, db, account, typed, invited="")
    return page(request, "password.html", "Your present password is wrong.", invited="")


@router.get("/welcome/{secret}")
def welcoming(request: Request, secret: str, db: Database) -> Response:
    return page(request, "password.html", invited=_invited(db, secret).name)


@router.post("/welcome/{secret}")
def welcome(request: Request, secret: str, typed: Typed, db: Database) -> Response:
    account = _invited(db, secret)
    site_of(request).throttle.forgive(account.name)
    return _set_password(request, db, account, typed, invited=account.name)


def _verified(request: Request, db: Database, name: str, password: str) -> Account | None:
    name, origin = accounts.account_name(name), request.client.host if request.client else ""
    throttle = site_of(request).throttle
    if wait_s := throttle.attempt(name, origin):
        message = f"Too many wrong passwords. Try again in {math.ceil(wait_s / 60)} min."
        raise HTTPException(429, message, {"Retry-After": str(math.ceil(wait_s))})
    if account := accounts.authenticate(db, name, password):
        throttle.forgive(name)
    else:
        audit.warning("a wrong password from %s", origin)
    return account


def _invited(db: Database, secret: str) -> Account:
    if token := accounts.find_token(db, Purpose.INVITATION, secret):
        return db.get_one(Account, token.account_id)
    raise HTTPException(
        410, "This link has been used or is too old. Ask your clinic for a new one."
    )


def _set_password(
    request: Request, db: Database, account: Account, typed: Typed, invited: str
) -> Response:
    try:
        accounts.set_password(db, account, typed.get("password", ""))
    except InputError as error:
        return page(request, "password.html", error, invited=invited)
    return _signed_in(request, db, account, "password")


def _signed_in(request: Request, db: Database, account: Account, done: str = "") -> Response:
    secret = accounts.issue(db, Purpose.SESSION, account_id=account.id)
    db.commit()
    audit.info("%s signs in", account.name)
    response = go_to(f"/people/{account.person_id}" if account.person_id else "/", done=done)
    secure = address(request).startswith("https:")
    response.set_cookie(COOKIE, secret, httponly=True, secure=secure, samesite="lax")
    return response
