"""What pods say of themselves, in units for people and scripts."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Any

from chairpod.device.ble.pairing import UNENCRYPTED
from chairpod.device.pod import Pod
from chairpod.device.serial import SerialTransport
from chairpod.errors import ChairpodError

_SURVEY_PATIENCE_S = 4.0
_INTERNAL = ("protocol", "run_ms", "epoch_ms", "log", "sequence", "saved")


def describe(pod: Pod) -> dict[str, Any]:
    """Its state, its settings, and `warnings`."""
    status = pod.status()
    shown = {key: status[key] for key in ("pod", "label", "role", "board", "firmware", "logging")}
    shown["run_s"] = None if status["run_ms"] is None else status["run_ms"] / 1000
    shown |= {key: status[key] for key in sorted(status) if key not in _INTERNAL}
    settings = pod.settings()[1]
    return shown | {"settings": settings, "warnings": warnings(status) + idle_settings(settings)}


def warnings(status: dict[str, Any]) -> list[str]:
    found = [f"Its {part} sensor does not answer. Check the wires." for part in status["failed"]]
    if not status["role"]:
        found.append("It has no role, so it logs nothing. Use `chairpod configure --role ROLE`.")
    if status["full"]:
        found.append("Its flash is full, so it logs only totals. Use `chairpod download`.")
    if status["error"]:
        found.append(f"Its firmware met an error, which is worth reporting: {status['error']}")
    if status["role"] and not status["logging"]:
        found.append("It is not logging. If that lasts, run `chairpod flash`, which keeps the log.")
    if status.get("bluetooth") and not status["can_bond"]:
        found.append(UNENCRYPTED)
    return found


def idle_settings(settings: dict[str, Any]) -> list[str]:
    if settings.get("heart_strap") and not settings.get("heart_strap_id"):
        return [
            "It connects to no heart-rate strap until it knows which. Wear yours, find it with "
            "`chairpod devices --ble`, and set heart_strap_id to its address or name."
        ]
    return []


def survey(ports: Iterable[str]) -> list[dict[str, Any]]:
    """For each port, which pod is on it, or the `problem`."""
    with ThreadPoolExecutor() as pool:
        return list(pool.map(_identify, ports))


def _identify(port: str) -> dict[str, Any]:
    try:
        # It may be somebody's other project, which is not ours to restart.
        with closing(SerialTransport(port, restart_repl=False)) as transport:
            status = Pod(transport, _SURVEY_PATIENCE_S).greet()
    except ChairpodError as error:
        return {"port": port, "problem": str(error)}
    keys = ("pod", "role", "label", "board", "firmware")
    return {"port": port} | {key: status[key] for key in keys}
