from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from chairpod.cli import options, output, steps


class Format(StrEnum):
    csv = "csv"
    parquet = "parquet"


def command(
    dumps: options.Dumps,
    folder: Annotated[
        Path,
        Option("--output", "-o", metavar="DIR", help="The folder to fill.", show_default=False),
    ],
    format: Annotated[Format, Option(case_sensitive=False, help="Of the tables.")] = Format.csv,
    tz: options.Zone = None,
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Write a chair's days and events as tidy tables, with a glossary."""
    from chairpod.export.tables import write_tables

    timeline = steps.read_timeline(dumps, tz, config, assignments)
    with output.progress_bar(f"Filling {folder.name}"):
        names = write_tables(timeline, folder, format)
    output.say(f"{folder}: {', '.join(names)}")
