"""Accounts, passwords and tokens. Only hashes are stored. Callers commit."""

import hashlib
import re
import secrets
import threading
import time
import unicodedata
from functools import cache
from typing import Any

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import delete, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from chairpod.errors import InputError
from chairpod.server.storage.models import Account, Assignment, Person, Purpose, Role, Token
from chairpod.server.text import tidy

MIN_PASSWORD_CHARACTERS = 10
MAX_PASSWORD_CHARACTERS = 1000
LIFETIME_S = {Purpose.SESSION: 12 * 3600, Purpose.INVITATION: 7 * 86_400}

HASHER = PasswordHasher()
_HASHING = threading.Semaphore(2)  # each hash takes 64 MiB


def has_accounts(db: Session) -> bool:
    return db.scalar(select(Account.id).limit(1)) is not None


def account_name(typed: str) -> str:
    return tidy(unicodedata.normalize("NFKC", typed)).casefold()


def find_account(db: Session, name: str) -> Account | None:
    return db.scalar(select(Account).filter_by(name=account_name(name)))


def account_of(db: Session, person: Person) -> Account | None:
    return db.scalar(select(Account).filter_by(person_id=person.id))


def clinicians_of(db: Session, person: Person) -> list[str]:
    assigned = select(Account.name).join(Assignment).where(Assignment.person_id == person.id)
    return sorted(db.scalars(assigned))


def add_account(db: Session, name: str, role: Role, person: Person | None = None) -> Account:
    """It cannot sign in until it has a password."""
    account = Account(name=account_name(name), role=role, person_id=person and person.id)
    if not re.fullmatch(r"[\w.@+-]+", account.name):
        raise InputError("A user name is one word or an email address, without spaces.")
    db.add(account)
    try:
        db.flush()
    except IntegrityError:
        db.rollback()
        raise InputError(f"The user name {account.name} is taken. Choose another.") from None
    return account


def set_password(db: Session, account: Account, password: str) -> None:
    """This signs the account out everywhere, and voids its invitation."""
    if not MIN_PASSWORD_CHARACTERS <= len(password) <= MAX_PASSWORD_CHARACTERS:
        raise InputError(
            f"A password needs {MIN_PASSWORD_CHARACTERS} to {MAX_PASSWORD_CHARACTERS} characters. "
            "A few ordinary words will do."
        )
    if len(set(password)) < 5 or account_name(password) == account.name:
        raise InputError("That password is too easy to guess. A few ordinary words will do.")
    with _HASHING:
        account.password_hash = HASHER.hash(_encoded(password))
    db.execute(delete(Token).filter_by(account_id=account.id))


def authenticate(db: Session, name: str, password: str) -> Account | None:
    """An unknown name takes as long as a wrong password."""
    account = find_account(db, name)
    stored = account.password_hash if account else None
    with _HASHING:
        try:
            HASHER.verify(stored or _decoy_hash(), _encoded(password))
        except VerificationError:
            return None
    return account


def invite(db: Session, account: Account) -> str:
    """The secret of a link that sets the password, once. Any earlier link stops working."""
    db.execute(delete(Token).filter_by(account_id=account.id, purpose=Purpose.INVITATION))
    return issue(db, Purpose.INVITATION, account_id=account.id)


def issue(db: Session, purpose: Purpose, **columns: Any) -> str:
    """A new token's secret, which cannot be had again."""
    if purpose in LIFETIME_S:
        oldest_s = time.time() - LIFETIME_S[purpose]
        db.execute(delete(Token).where(Token.purpose == purpose, Token.made_s < oldest_s))
    secret = f"cp_{secrets.token_urlsafe(32)}"
    db.add(Token(digest=_digest(secret), purpose=purpose, **columns))
    return secret


def find_token(db: Session, purpose: Purpose, secret: str) -> Token | None:
    token = db.scalar(select(Token).filter_by(digest=_digest(secret), purpose=purpose))
    if token and purpose in LIFETIME_S and time.time() - token.made_s > LIFETIME_S[purpose]:
        return None
    return token


def _digest(secret: str) -> str:
    """256 random bits cannot be guessed, so a slow hash would add nothing."""
    return hashlib.sha256(_encoded(secret)).hexdigest()


def _encoded(secret: str) -> bytes:
    return unicodedata.normalize("NFKC", secret).encode(errors="replace")


@cache
def _decoy_hash() -> str:
    return HASHER.hash(secrets.token_bytes(32))
