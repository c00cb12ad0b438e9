import sys

import typer

from chairpod.cli import output, pods
from chairpod.errors import InputError


def command(port: pods.Port = None, ble: pods.Ble = None, yes: pods.Yes = False) -> None:
    """Delete a pod's whole log. Its settings stay."""
    from chairpod.device import connect

    with connect(port, ble) as pod:
        status = pod.status()
        lost = "what it logged since its last download" if status["saved"] else "all that it logged"
        if not yes and not sys.stdin.isatty():
            raise InputError(f"Erasing {pod.name} would lose {lost}. Add --yes if you mean to.")
        if not yes and not typer.confirm(f"Erase the pod, and lose {lost}?", err=True):
            raise InputError("Nothing was erased.")
        pod.erase()
    output.say(f"{pod.name}: erased {status['log_bytes']:,} bytes")
