from typing import Annotated

from typer import Option

from chairpod.cli import options, output

_COLUMNS = ("port", "pod", "role", "label", "board", "firmware")


def command(
    ports: Annotated[
        list[str] | None, Option("--port", metavar="PORT", help="Ask this port. May be repeated.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """List the pods that are plugged in."""
    from chairpod.device.serial import candidates
    from chairpod.device.status import survey

    found = survey(dict.fromkeys(ports or candidates()))
    output.warn(device["problem"] for device in found if "problem" in device)
    if as_json:
        output.say_json({"devices": found})
    elif found:
        output.say_table(_COLUMNS, [[device.get(key, "?") for key in _COLUMNS] for device in found])
    else:
        output.say(
            "No pod is plugged in. Use a USB cable that carries data, or try `chairpod sim`."
        )
