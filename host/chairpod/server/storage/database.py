"""Opening SQLite or PostgreSQL, and bringing its tables up to date."""

from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from platformdirs import user_data_path
from sqlalchemy import URL, Engine, create_engine, event, inspect, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlalchemy.orm import Session

from chairpod.errors import InputError

_WAIT_FOR_LOCK_S = 120
_MIGRATION_LOCK = 0xC750
_SQLITE_PRAGMAS = ("foreign_keys=ON", "journal_mode=WAL", "synchronous=FULL", "secure_delete=ON")
_FORMS = "Give a file's path, or postgresql://USER:PASSWORD@HOST/NAME."


def open_database(where: str | None) -> Engine:
    """`where` is a PostgreSQL URL or an SQLite file; by default, one in the user's data folder."""
    url = _url(where or str(_data_folder() / "chairpod.sqlite"))
    name = url.database if url.drivername == "sqlite" else url.render_as_string()
    try:
        engine = _sqlite(url) if url.drivername == "sqlite" else _postgresql(url)
        _migrate(engine, str(name))
    except (OSError, DBAPIError) as error:
        cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
        raise InputError(f"The database {name} cannot be opened: {cause}. {_FORMS}") from error
    return engine


def folder_of(engine: Engine) -> Path:
    """For files that are on their way into it."""
    return Path(str(engine.url.database)).parent if engine.name == "sqlite" else _data_folder()


def scrub(db: Session) -> None:
    """Deleted rows must not live on in SQLite's write-ahead log."""
    if db.get_bind().dialect.name == "sqlite":
        db.connection().exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").all()


def _data_folder() -> Path:
    return user_data_path("chairpod", appauthor=False)


def _url(where: str) -> URL:
    if "://" not in where:
        return URL.create("sqlite", database=str(Path(where).expanduser()))
    try:
        url = make_url(where)
    except (ArgumentError, ValueError):
        raise InputError(f"The database's URL cannot be read. {_FORMS}") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError(f"{url.render_as_string()} is no database that chairpod can use. {_FORMS}")
    return url


def _sqlite(url: URL) -> Engine:
    path = Path(str(url.database))
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.touch(mode=0o600)
    engine = create_engine(
        url, connect_args={"timeout": _WAIT_FOR_LOCK_S}, max_overflow=-1, hide_parameters=True
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: Any) -> None:
        for pragma in _SQLITE_PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgresql(url: URL) -> Engine:
    return create_engine(
        url,
        connect_args={"connect_timeout": 10},
        pool_pre_ping=True,
        max_overflow=45,
        hide_parameters=True,
    )


def _migrate(engine: Engine, name: str) -> None:
    """In one transaction, and one server at a time."""
    config = Config()
    folder = Path(__file__).with_name("migrations")
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    with engine.begin() as connection:
        if engine.name == "sqlite":
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
        tables = inspect(connection).get_table_names()
        if tables and "chairpod_version" not in tables:
            raise InputError(f"The database {name} belongs to another program. Use an empty one.")
        config.attributes["connection"] = connection
        try:
            command.upgrade(config, "head")
        except CommandError as error:
            raise InputError(
                f"The database {name} was written by a newer chairpod. Update chairpod to use it."
            ) from error
