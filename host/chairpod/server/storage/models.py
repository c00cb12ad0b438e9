"""The tables. A change here needs a migration; times are Unix seconds."""

import datetime
import time
from enum import StrEnum
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import JSON, BigInteger, Double, ForeignKey, MetaData, UniqueConstraint
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column


class Role(StrEnum):
    PARTICIPANT = "participant"
    CLINICIAN = "clinician"
    ADMINISTRATOR = "administrator"
    """A clinician who also manages accounts and assignments."""


class Purpose(StrEnum):
    SESSION = "session"
    INVITATION = "invitation"
    UPLOAD = "upload"


class Base(DeclarativeBase):
    # SQLite can only alter a constraint that has a name.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_name)s",
        }
    )
    type_annotation_map = {float: Double, dict[str, Any]: JSON, list[str]: JSON}  # noqa: RUF012


def _owned_by(table: str, **options: Any) -> Any:
    return mapped_column(ForeignKey(f"{table}.id", ondelete="CASCADE"), **options)


class Person(Base):
    """Somebody whose chair is measured. Deleting the row deletes everything about them."""

    __tablename__ = "people"
    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    name: Mapped[str]
    zone: Mapped[str]
    units: Mapped[str] = mapped_column(default="metric")
    goals: Mapped[dict[str, Any]] = mapped_column(default=dict)
    corrections: Mapped[dict[str, Any]] = mapped_column(default=dict)
    """Settings that take the place of those that the pods had."""
    uploaded_s: Mapped[float | None]
    pod_goals: Mapped[dict[str, Any]] = mapped_column(default=dict)
    warnings: Mapped[list[str]] = mapped_column(default=list)
    summarised_by: Mapped[str] = mapped_column(default="")
    """The release that worked out `pod_goals`, `warnings` and the person's days."""


class Account(Base):
    __tablename__ = "accounts"
    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    name: Mapped[str] = mapped_column(unique=True)
    role: Mapped[str]
    password_hash: Mapped[str | None]
    """None until an invitation has been taken up."""
    person_id: Mapped[UUID | None] = _owned_by("people", unique=True)


class Assignment(Base):
    """A clinician may see a person."""

    __tablename__ = "assignments"
    account_id: Mapped[UUID] = _owned_by("accounts", primary_key=True)
    person_id: Mapped[UUID] = _owned_by("people", primary_key=True, index=True)


class Token(Base):
    """The hash of a secret. An upload token is a person's, the others are an account's."""

    __tablename__ = "tokens"
    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    digest: Mapped[str] = mapped_column(unique=True)
    purpose: Mapped[str]
    name: Mapped[str] = mapped_column(default="")
    account_id: Mapped[UUID | None] = _owned_by("accounts", index=True)
    person_id: Mapped[UUID | None] = _owned_by("people", index=True)
    made_s: Mapped[float] = mapped_column(default=time.time)
    used_s: Mapped[float | None]


class Source(Base):
    """One pod's log, or one analysed recording."""

    __tablename__ = "sources"
    __table_args__ = (UniqueConstraint("person_id", "key"),)
    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    person_id: Mapped[UUID] = _owned_by("people")
    key: Mapped[str]
    """The hash of the log's id, or of the recording's file."""
    name: Mapped[str]
    role: Mapped[str]
    added_s: Mapped[float] = mapped_column(default=time.time)
    run: Mapped[bytes | None]
    """A recording's events. A log has blocks instead."""


class StoredBlock(Base):
    """The key is what keeps an event from being stored twice."""

    __tablename__ = "blocks"
    source_id: Mapped[UUID] = _owned_by("sources", primary_key=True)
    sequence: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    data: Mapped[bytes]


class Day(Base):
    """A few figures of the summary, kept so that no list has to decode a log."""

    __tablename__ = "days"
    person_id: Mapped[UUID] = _owned_by("people", primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    date: Mapped[datetime.date | None] = mapped_column(index=True)
    recorded_s: Mapped[float]
    distance_m: Mapped[float | None]
    active_s: Mapped[float | None]
    occupied_s: Mapped[float | None]
    weight_shifts: Mapped[float | None]
    pushes: Mapped[float | None]
    faults: Mapped[int]
