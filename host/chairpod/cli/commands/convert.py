from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chairpod.cli import options, output, steps

_COLUMN_HELP = (
    "What columns of an unknown CSV hold, as in time=t:ms, accel=AX,AY,AZ:m/s2 or time=30Hz. "
    "May be repeated."
)


def command(
    recording: Annotated[
        Path, Argument(metavar="FILE", help="A recording in any known format.", show_default=False)
    ],
    target: options.Output,
    columns: Annotated[
        list[str] | None, Option("--column", metavar="WHAT=COLUMNS:UNIT", help=_COLUMN_HELP)
    ] = None,
) -> None:
    """Write a recording as a trace CSV, gzipped if the name ends in .gz."""
    from chairpod.readers import read_trace, write_trace
    from chairpod.readers.common.refusal import counted

    steps.keep_inputs(target, recording, *(recording.rglob("*") if target.exists() else ()))
    with output.progress_bar(f"Reading {recording.name}") as progress:
        trace = read_trace(recording, columns=columns or (), progress=progress)
    output.warn(trace.warnings)
    with output.progress_bar(f"Writing {target.name}") as progress:
        write_trace(trace, target, progress=progress)
    output.say(
        f"{target}: {len(trace):,} samples of {', '.join(trace.groups)} at "
        f"{1 / trace.period_s:.4g} Hz, over {trace.duration_s:,.1f} s, with "
        f"{counted(len(trace.stretches) - 1, 'gap')}"
    )
