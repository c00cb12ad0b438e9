"""Listening for pods and heart-rate straps. Nothing is sent to either."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bleak import BleakScanner
from bleak.backends.device import BLEDevice
from bleak.exc import BleakError
from bleak.uuids import normalize_uuid_16

from chairpod.device.ble import keys
from chairpod.errors import PodUnreachable
from podwire.link.packets import NAME_PREFIX

SURVEY_S = 5.0
_HEART_RATE = normalize_uuid_16(0x180D)


def survey() -> list[dict[str, Any]]:
    """Those in range, the nearest first."""
    with _adapter():
        heard = asyncio.run(BleakScanner.discover(SURVEY_S, return_adv=True))
    found, paired = [], keys.paired()
    for device, advertised in sorted(heard.values(), key=lambda each: -each[1].rssi):
        name = advertised.local_name or device.name or ""
        shown = {"name": name, "address": device.address, "signal_dbm": advertised.rssi}
        if name.startswith(NAME_PREFIX):
            found.append({"kind": "pod", **shown, "paired": name in paired})
        elif _HEART_RATE in advertised.service_uuids:
            found.append({"kind": "strap", **shown, "paired": None})
    return found


async def find(name: str, timeout_s: float) -> BLEDevice | None:
    with _adapter():
        return await BleakScanner.find_device_by_name(name, timeout_s)


@contextmanager
def _adapter() -> Iterator[None]:
    try:
        yield
    except (BleakError, OSError, EOFError) as error:
        cause = error.args[0] if isinstance(error, BleakError) and error.args else error
        raise PodUnreachable(
            f"This computer's Bluetooth cannot be used ({cause}). Switch it on and allow this "
            "program to use it, or use a USB cable."
        ) from error
