from typing import Annotated

from typer import Option

from chairpod.cli import options, output, pods
from chairpod.errors import InputError


def command(
    target: options.Output,
    port: pods.Port = None,
    ble: pods.Ble = None,
    rescue: Annotated[
        bool, Option("--rescue", help="Copy the log through mpremote, without the firmware.")
    ] = False,
) -> None:
    """Save a pod's log, or add what is new to an earlier dump of it."""
    from chairpod.device.download import download_from

    if rescue and ble:
        raise InputError("--rescue needs a USB cable. Give --port instead of --ble.")
    with output.progress_bar(f"Downloading to {target.name}") as progress:
        downloaded = download_from(port, ble, target, rescue=rescue, progress=progress)
    output.warn(downloaded.warnings)
    output.say(f"{target}: {downloaded.new_bytes:,} new bytes, verified")
