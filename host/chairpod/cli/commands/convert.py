from pathlib import Path
from typing import Annotated

from typer import Argument

from chairpod.cli import options, output, steps


def command(
    recording: Annotated[
        Path, Argument(metavar="FILE", help="A recording in any known format.", show_default=False)
    ],
    target: options.Output,
    columns: options.Columns = None,
) -> None:
    """Write a recording as a trace CSV, gzipped if the name ends in .gz."""
    from chairpod.readers import write_trace
    from chairpod.words import counted

    steps.keep_inputs(target, recording, *(recording.rglob("*") if target.exists() else ()))
    trace = steps.read_recording(recording, columns)
    output.warn(trace.warnings)
    with output.progress_bar(f"Writing {target.name}") as progress:
        write_trace(trace, target, progress=progress)
    output.say(
        f"{target}: {len(trace):,} samples of {', '.join(trace.groups)} at "
        f"{1 / trace.period_s:.4g} Hz, over {trace.duration_s:,.1f} s, with "
        f"{counted(len(trace.stretches) - 1, 'gap')}"
    )
