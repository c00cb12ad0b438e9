from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from chairpod.cli import options, output, pods, steps
from chairpod.errors import InputError


def command(
    file: Annotated[Path, Argument(help="A recording.", show_default=False)],
    port: pods.Port = None,
    role: pods.OtherRole = None,
    junit: Annotated[
        Path | None, Option("--junit", metavar="FILE.xml", help="Write the results as JUnit XML.")
    ] = None,
    init: options.Init = None,
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Play a recording to a pod in place of its sensors, and check its events."""
    from chairpod.device import connect
    from chairpod.device.bench import bench, write_junit

    settings = steps.chosen_settings(config, assignments)
    if junit:
        steps.keep_inputs(junit, file, init, config)
    trace = steps.read_recording(file)
    routine = steps.read_recording(init) if init else None
    with connect(port) as pod, output.progress_bar(f"Playing {file.name}") as progress:
        if not (role := role or pod.status()["role"]):
            raise InputError(f"{pod.name} has no role. Give --role.")
        benched = bench(pod, trace, role.lower(), settings, init=routine, progress=progress)
    output.warn(benched.dump.abouts[0].notes)
    steps.show_comparisons(benched.comparisons)
    output.say()
    figures = [(key, output.number(value)) for key, value in benched.figures().items()]
    output.say_table(("figure", "value"), figures, "lr")
    if junit:
        write_junit(benched, junit)
    if wrong := sum(not row.agrees for row in benched.comparisons):
        output.note(f"{file}: pod and reference disagree on {wrong} of {len(benched.comparisons)}.")
        raise typer.Exit(1)
