import sys
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from chairpod.cli import output, pods
from chairpod.errors import InputError

if TYPE_CHECKING:
    from chairpod.calibration.routine import Routine
    from chairpod.device import Pod


def command(
    name: Annotated[
        str | None,
        Argument(metavar="[ROUTINE]", help="Which one, if not the first of the pod's role."),
    ] = None,
    port: pods.Port = None,
    ble: pods.Ble = None,
    sensor: Annotated[
        int | None, Option("--sensor", metavar="N", help="Weigh this seat sensor instead.")
    ] = None,
    weight_kg: Annotated[
        float | None, Option("--weight-kg", metavar="KG", help="What lies on that sensor.")
    ] = None,
    yes: pods.Yes = False,
) -> None:
    """Guide you through a short routine, and store on the pod what it shows."""
    from chairpod.calibration.routines import routine_named, routines, weighing
    from chairpod.device import connect

    weighed = None if (sensor, weight_kg) == (None, None) else weighing(sensor or 0, weight_kg or 0)
    with connect(port, ble) as pod:
        role, settings = pod.settings()
        if not role:
            raise InputError(f"{pod.name} has no role yet. Use `chairpod configure --role ROLE`.")
        if weighed and (name or role != "seat"):
            raise InputError("--sensor is for a seat pod, and takes no ROUTINE.")
        routine = weighed or (
            routine_named(role, name) if name else next(iter(routines(role)), None)
        )
        if routine is None:
            output.say(f"The {role} pod needs no calibration: it works however it is worn.")
            return
        if role == "seat" and settings["cushion"] != "air":
            output.note("On an air cushion, first use `chairpod configure --set cushion=air`.")
        _guide(pod, routine, ask=not yes and sys.stdin.isatty())
    for other in routines(role):
        if other.name != routine.name:
            output.note(f"`chairpod calibrate {other.name}` finds {other.purpose}.")


def _guide(pod: "Pod", routine: "Routine", ask: bool) -> None:
    from chairpod.device.calibrate import calibrate

    output.note(f"This finds {routine.purpose}. It takes {routine.duration_s:.0f} s.")
    if ask:
        for sentence, seconds in routine.steps:
            output.note(f"  {sentence} ({seconds:g} s)")
        if not typer.confirm("Ready?", default=True, err=True):
            raise InputError("Nothing was changed.")
    told = -1

    def tell(number: int, share_done: float) -> None:
        nonlocal told
        if number != told:
            told, (sentence, seconds) = number, routine.steps[number]
            output.note(f"Step {number + 1} of {len(routine.steps)}, {seconds:g} s: {sentence}")

    pods.show_values("setting", calibrate(pod, routine, tell))
