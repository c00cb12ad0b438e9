from typing import Annotated

from typer import Option

from chairpod.cli import output, pods
from chairpod.errors import InputError


def command(
    port: pods.Port = None,
    unencrypted: Annotated[
        bool, Option("--unencrypted", help="Accept a board that cannot bond, such as a Pico W.")
    ] = False,
    renew: Annotated[
        bool, Option("--renew", help="Make a new secret, which shuts out all other computers.")
    ] = False,
    off: Annotated[bool, Option("--off", help="Shut out every computer.")] = False,
) -> None:
    """Over USB, allow this computer to reach a pod by Bluetooth."""
    from chairpod.device import connect
    from chairpod.device.ble import pairing

    if off and (renew or unencrypted):
        raise InputError("--off goes with neither --renew nor --unencrypted. Leave one out.")
    with connect(port) as pod:
        if off:
            pairing.unpair(pod)
            output.say("No computer can reach this pod by Bluetooth now.")
            return
        key = pairing.pair(pod, unencrypted=unencrypted, renew=renew)
    output.warn([] if key.encrypted else [pairing.UNENCRYPTED])
    output.say(f"Paired with {key.name}. Try `chairpod status --ble {key.name}`.")
