from enum import StrEnum
from typing import Annotated

from typer import Option

from chairpod.cli import options, output, steps


class Units(StrEnum):
    metric = "metric"
    us = "us"


def command(
    dumps: options.Dumps,
    target: options.Output,
    units: Annotated[Units, Option(case_sensitive=False, help="Metres, or feet.")] = Units.metric,
    tz: options.Zone = None,
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Write one HTML page about a chair, which works offline and prints well."""
    from chairpod.files import write_text
    from chairpod.report import render

    steps.keep_inputs(target, *dumps, config)
    steps.keep_dump(target)
    timeline = steps.read_timeline(dumps, tz, config, assignments)
    with output.progress_bar(f"Drawing {target.name}"):
        write_text(target, render(timeline, units))
    output.say(str(target))
