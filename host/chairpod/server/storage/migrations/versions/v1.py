"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    _table(
        "people",
        _required("id", sa.Uuid),
        _required("name", sa.String),
        _required("zone", sa.String),
        _required("units", sa.String),
        _required("goals", sa.JSON),
        _required("corrections", sa.JSON),
        sa.Column("uploaded_s", sa.Double),
        _required("pod_goals", sa.JSON),
        _required("warnings", sa.JSON),
        _required("summarised_by", sa.String),
    )
    _table(
        "accounts",
        _required("id", sa.Uuid),
        _required("name", sa.String),
        _required("role", sa.String),
        sa.Column("password_hash", sa.String),
        _owner("accounts", "person_id", "people", nullable=True),
        sa.UniqueConstraint("name", name="uq_accounts_name"),
        sa.UniqueConstraint("person_id", name="uq_accounts_person_id"),
    )
    _table(
        "assignments",
        _owner("assignments", "account_id", "accounts"),
        _owner("assignments", "person_id", "people"),
        key=("account_id", "person_id"),
    )
    _table(
        "tokens",
        _required("id", sa.Uuid),
        _required("digest", sa.String),
        _required("purpose", sa.String),
        _required("name", sa.String),
        _owner("tokens", "account_id", "accounts", nullable=True),
        _owner("tokens", "person_id", "people", nullable=True),
        _required("made_s", sa.Double),
        sa.Column("used_s", sa.Double),
        sa.UniqueConstraint("digest", name="uq_tokens_digest"),
    )
    _table(
        "sources",
        _required("id", sa.Uuid),
        _owner("sources", "person_id", "people"),
        _required("key", sa.String),
        _required("name", sa.String),
        _required("role", sa.String),
        _required("added_s", sa.Double),
        sa.Column("run", sa.LargeBinary),
        sa.UniqueConstraint("person_id", "key", name="uq_sources_person_id"),
    )
    _table(
        "blocks",
        _owner("blocks", "source_id", "sources"),
        _required("sequence", sa.BigInteger),
        _required("data", sa.LargeBinary),
        key=("source_id", "sequence"),
    )
    figures = ("distance_m", "active_s", "occupied_s", "weight_shifts", "pushes")
    _table(
        "days",
        _owner("days", "person_id", "people"),
        _required("number", sa.Integer),
        sa.Column("date", sa.Date),
        _required("recorded_s", sa.Double),
        *(sa.Column(name, sa.Double) for name in figures),
        _required("faults", sa.Integer),
        key=("person_id", "number"),
    )
    for table, column in (
        ("assignments", "person_id"),
        ("tokens", "account_id"),
        ("tokens", "person_id"),
        ("days", "date"),
    ):
        op.create_index(f"ix_{table}_{column}", table, [column])


def _table(name: str, *parts: Any, key: tuple[str, ...] = ("id",)) -> None:
    op.create_table(name, *parts, sa.PrimaryKeyConstraint(*key, name=f"pk_{name}"))


def _required(name: str, type: Any) -> sa.Column[Any]:
    return sa.Column(name, type, nullable=False)


def _owner(table: str, column: str, owners: str, nullable: bool = False) -> sa.Column[Any]:
    key = sa.ForeignKey(f"{owners}.id", ondelete="CASCADE", name=f"fk_{table}_{column}")
    return sa.Column(column, sa.Uuid, key, nullable=nullable)
