from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chairpod.cli import options, output, steps


def command(
    file: Annotated[Path, Argument(help="A recording.", show_default=False)],
    role: options.Role,
    target: options.Output,
    raw: Annotated[bool, Option("--raw", help="Keep the samples, for `check`.")] = False,
    init: options.Init = None,
    columns: options.Columns = None,
    runtime: options.Runtime = "auto",
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Run the firmware over a recording, and write the dump that a pod would have."""
    from chairpod.runtime.replay import replay
    from chairpod.settings import for_role

    role = role.lower()
    settings = for_role(role, steps.chosen_settings(config, assignments))
    steps.keep_inputs(target, file, init, config)
    trace = steps.read_recording(file, columns)
    routine = steps.read_recording(init, columns) if init else None
    runtime = steps.announce_runtime(runtime)
    with output.progress_bar(f"Replaying {file.name}") as progress:
        dump = replay(
            trace, role, settings, raw=raw, init=routine, runtime=runtime, progress=progress
        )
    dump.save(target)
    output.warn(dump.abouts[0].notes)
    output.say(f"{target}: {trace.duration_s:,.1f} s of the {role} pod")
