from pathlib import Path
from typing import Annotated

from typer import Option

from chairpod.cli import options, output, steps
from chairpod.errors import InputError


def command(
    wheel: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="A wheel. May be given for both."),
    ] = None,
    frame: Annotated[Path | None, Option(metavar="FILE", help="The frame.")] = None,
    seat: Annotated[Path | None, Option(metavar="FILE", help="The seat.")] = None,
    arm: Annotated[Path | None, Option(metavar="FILE", help="The arm.")] = None,
    init: options.Init = None,
    columns: options.Columns = None,
    tz: options.Zone = None,
    as_json: options.Json = False,
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Summarise recordings of one chair with the float references."""
    from chairpod.analysis.reference import analyze
    from chairpod.analysis.summary import summarize
    from chairpod.analysis.timeline import time_zone

    wheels = wheel or []
    if not (wheels or frame or seat or arm):
        raise InputError("There is nothing to analyse. Give --wheel, --frame, --seat or --arm.")
    if len(wheels) > 2:
        raise InputError("A chair has two wheels. Give --wheel once or twice.")
    if init and not seat:
        raise InputError(f"{init} initialises a seat, but there is none. Give --seat too.")
    time_zone(tz)
    settings = steps.chosen_settings(config, assignments)
    work = [("wheel", path) for path in wheels] + [("frame", frame), ("seat", seat), ("arm", arm)]

    runs = []
    for role, path in work:
        if path is None:
            continue
        routine = steps.read_recording(init, columns) if init and role == "seat" else None
        trace = steps.read_recording(path, columns)
        with output.progress_bar(f"Analysing {path.name}"):
            runs.append(analyze(trace, role, settings, init=routine))
        del trace  # a week of samples must be gone before the next is read
    summary = summarize(runs, tz)
    output.warn(summary["quality"]["warnings"])
    steps.show_summary(summary, as_json)
