import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import delete, select, text, update
from sqlalchemy.orm import Session

from chairpod.errors import InputError
from chairpod.server.launch import open_site
from chairpod.server.storage.database import open_database
from chairpod.server.storage.models import Base, Day, Person
from tests.support.clinic import PASSWORD, Server, summary_at
from tests.support.sitters import sitter

SAMPLE = Path(__file__).parents[2] / "samples" / "server-v1.sql"
SAMPLE_TOKEN = "cp_sample"


def test_the_migrations_make_the_models_tables(local):
    with local.site.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": "chairpod_version"})
        assert compare_metadata(context, Base.metadata) == []


def test_the_first_version_still_opens(tmp_path):
    """It has two accounts, 2 hours of a seat's log, and a recording of 150 m on a wheel."""
    path = tmp_path / "old.sqlite"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(SAMPLE.read_text())
    clinic = Server(str(path))
    with clinic.db() as db:
        person = db.scalars(select(Person)).one()
    for name in ("ot1", "p01"):
        client = clinic.client()
        client.post("/sign-in", data={"name": name, "password": PASSWORD})
        summary = summary_at(client, person)
        assert summary["seat"]["weight_shifts"] == 6
        assert summary["seat"]["shift_goal_percent"] == pytest.approx(75)
        assert summary["wheel"]["distance_m"] == pytest.approx(150, rel=0.01)
        assert [day["date"] for day in summary["days"]] == ["2026-05-28", "2026-05-29"]
    assert clinic.send(SAMPLE_TOKEN, sitter(1_790_000_000, 1, "later")).json()["new"]


def test_a_new_release_works_the_days_out_again(local):
    local.send(local.token(local.person()), sitter(1_780_000_000, 2))
    with local.db() as db:
        db.execute(update(Person).values(summarised_by="0.0.1"))
        db.execute(delete(Day))
    site = open_site(local.database, "127.0.0.1", "", 1)
    with Session(site.engine) as db:
        assert db.scalars(select(Day.weight_shifts)).all() == [6]
    site.engine.dispose()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("UPDATE chairpod_version SET version_num = '999'", "newer chairpod"),
        ("DROP TABLE chairpod_version", "another program"),
    ],
)
def test_a_database_that_is_not_ours_to_change_is_refused(local, change, cause):
    with local.db() as db:
        db.execute(text(change))
    with pytest.raises(InputError, match=cause):
        open_database(local.database)


def test_what_is_no_database_is_refused_without_showing_a_password(tmp_path, cli):
    notes = tmp_path / "notes.txt"
    notes.write_text("Not a database. " * 100)
    absent = f"postgresql://user:hidden@/name?host={tmp_path}"
    for where in (notes, tmp_path, absent, "mysql://user:hidden@/name", "sqlite://", "://"):
        ran = cli("serve", "--database", where)
        assert ran.code == 2 and "Give a file's path" in ran.err and "hidden" not in ran.err
    assert notes.read_text() == "Not a database. " * 100
