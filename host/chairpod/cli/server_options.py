"""What the server's commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from typer import Option

from chairpod.errors import missing_extra

Database = Annotated[
    str | None,
    Option(
        "--database",
        metavar="FILE|URL",
        envvar="CHAIRPOD_DATABASE",
        help="An SQLite file or a postgresql:// URL. By default, a file in your data folder.",
    ),
]


@contextmanager
def extra() -> Iterator[None]:
    """Around imports that need the `server` extra."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise missing_extra("server", error) from error
