"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from podwire import ROLES

OneDump = Annotated[Path, Argument(metavar="X.pod", help="A dump.", show_default=False)]
Dumps = Annotated[
    list[Path], Argument(metavar="X.pod...", help="The dumps of one chair.", show_default=False)
]
Output = Annotated[
    Path, Option("--output", "-o", metavar="FILE", help="The file to write.", show_default=False)
]
Role = Annotated[
    str, Option("--role", metavar="|".join(ROLES), help="Where the pod sits.", show_default=False)
]
Runtime = Annotated[
    str,
    Option("--runtime", metavar="NAME", help="auto, micropython, cortex-m0, cortex-m4 or cpython."),
]
Init = Annotated[
    Path | None,
    Option("--init", metavar="FILE", help="A recording of the seat's initialisation routine."),
]
Config = Annotated[Path | None, Option("--config", metavar="FILE.toml", help="A file of settings.")]
Assignments = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="One setting. May be repeated.")
]
Zone = Annotated[
    str | None,
    Option("--tz", metavar="ZONE", help="The time zone of the days, if not this computer's."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Columns = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="WHAT=COLUMNS:UNIT",
        help="What columns of an unknown CSV hold, as in time=t:ms, accel=AX,AY,AZ:m/s2 or "
        "time=30Hz. May be repeated.",
    ),
]
