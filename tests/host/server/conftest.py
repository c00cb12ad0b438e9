"""Each test that takes `database` runs on SQLite and on a PostgreSQL that is started here."""

import itertools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest
from argon2 import PasswordHasher

from chairpod.server import accounts
from tests.support.clinic import Server


@pytest.fixture(scope="session")
def postgresql():
    """A function that makes an empty database. The server listens on a private socket only."""
    on_path = shutil.which("initdb")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    assert found, "these tests need PostgreSQL: apt install postgresql"
    user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
    numbers = itertools.count()
    with tempfile.TemporaryDirectory(prefix="chairpod-pg-") as folder:

        def run(program, *arguments):
            command = [found[-1].resolve().with_name(program), "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        def create():
            name = f"test{next(numbers)}"
            with psycopg.connect(
                host=folder, user="test", dbname="postgres", autocommit=True
            ) as db:
                db.execute(f"CREATE DATABASE {name} STRATEGY FILE_COPY")
            return f"postgresql://test@/{name}?host={folder}"

        if user:
            shutil.chown(folder, user)
        run("initdb", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        options = f"-k {folder} -c listen_addresses= -c fsync=off"
        run("pg_ctl", "-o", options, "-l", f"{folder}/log", "-w", "start")
        try:
            yield create
        finally:
            run("pg_ctl", "-m", "immediate", "-w", "stop")


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    if request.param == "sqlite":
        return str(tmp_path / "chairpod.sqlite")
    return request.getfixturevalue("postgresql")()


@pytest.fixture
def start(database):
    """A function that makes a server on the database."""
    made = []

    def make(**site):
        made.append(Server(database, **site))
        return made[-1]

    yield make
    for server in made:
        server.site.engine.dispose()


@pytest.fixture
def clinic(start):
    return start()


@pytest.fixture
def local(start):
    return start(clinic=False)


@pytest.fixture(autouse=True)
def quick_hashes(monkeypatch):
    monkeypatch.setattr(accounts, "HASHER", PasswordHasher(1, 8, 1))
