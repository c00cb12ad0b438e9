from typing import Annotated

from typer import Option

from chairpod.cli import options, output, pods
from chairpod.errors import InputError

_COLUMNS = ("port", "pod", "role", "label", "board", "firmware")
_HEARD = ("kind", "name", "address", "signal_dbm", "paired")


def command(
    ports: Annotated[
        list[str] | None, Option("--port", metavar="PORT", help="Ask this port. May be repeated.")
    ] = None,
    ble: Annotated[
        bool, Option("--ble", help="Listen for pods and heart-rate straps instead.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """List the pods that are plugged in, or in Bluetooth range."""
    from chairpod.device.serial import candidates
    from chairpod.device.status import survey

    if ble:
        if ports:
            raise InputError("Give --port or --ble, not both.")
        _listen(as_json)
        return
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


def _listen(as_json: bool) -> None:
    from chairpod.device.ble.scan import survey

    found = survey()
    if as_json:
        output.say_json({"devices": found})
    elif found:
        output.say_table(_HEARD, [[pods.shown(device[key]) for key in _HEARD] for device in found])
    else:
        output.say(
            "No pod or strap was heard. A pod needs `chairpod pair` once, and on battery a press "
            "of its button. A strap must be worn, and connected to nothing else."
        )
