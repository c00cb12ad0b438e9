import signal
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from chairpod.cli import options, output, steps
from chairpod.errors import InputError, PodUnreachable


def command(
    role: options.Role,
    file: Annotated[
        Path | None, Option("--trace", metavar="FILE", help="A recording to play to its sensors.")
    ] = None,
    speed: Annotated[
        float, Option("--speed", metavar="FACTOR", help="Play it this much faster than real time.")
    ] = 1.0,
    raw: Annotated[bool, Option("--raw", help="Keep the samples, for `check`.")] = False,
    init: options.Init = None,
    runtime: options.Runtime = "auto",
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Run a virtual pod on a serial port of its own, until it is stopped."""
    from chairpod.device.sim import still_job, virtual_pod
    from chairpod.runtime.replay import replay_job
    from chairpod.settings import for_role

    if not speed > 0:
        raise InputError(f"--speed cannot be {speed:g}. Give a factor above 0; 1 is real time.")
    role = role.lower()
    settings = for_role(role, steps.chosen_settings(config, assignments))
    settings["raw"] = settings["raw"] or raw
    if file:
        routine = steps.read_recording(init) if init else None
        job = replay_job(steps.read_recording(file), role, settings, init=routine)
    else:
        job = still_job(role, settings)
    for ending in (signal.SIGTERM, signal.SIGINT):
        signal.signal(ending, lambda *_: sys.exit(0))
    with virtual_pod(job, runtime, speed) as pod:
        output.say(f"port: {pod.port}")
        steps.announce_runtime(runtime)
        output.warn(job.notes)
        announced = False
        while not pod.stopped.wait(0.2):
            if pod.ended.is_set() and not announced:
                output.note("The trace has ended. The pod stands still, and goes on answering.")
                announced = True
    raise PodUnreachable("The virtual pod's process has ended. Start it again.")
