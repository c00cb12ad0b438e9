"""The whole firmware with both its links, and its live heap weighed wherever that peaks."""

import gc
import sys

from virtual import bluetooth
from virtual.wireless import WirelessBoard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.app import App
    from virtual.arena import Arena

REPORT = 127


class Scales:
    """Stands before the flash, the port and the radio, where the firmware holds the most."""

    peak_bytes = 0

    def __init__(self, part: "Any") -> None:
        self._part = part

    def read(self, offset: int, buffer: bytearray) -> None:
        self._part.read(offset, buffer)

    def write(self, *arguments: "Any") -> None:
        if arguments[-1][0] != 0xFF:  # an erase holds no more than the write that follows it
            _weigh()
        self._part.write(*arguments)


def main(arena: "Arena", job: "dict[str, Any]") -> None:
    board = WirelessBoard(arena, job)
    board.flash.arena = Scales(arena)  # type: ignore[assignment]
    bluetooth.BLE.gatts_notify = _weigh_and_notify  # type: ignore[attr-defined]
    # Only Adafruit's library writes like this, and it is loaded just for that.
    board.i2c.writeto = _weighing(board.i2c.writeto)
    if "pod.app" in sys.modules:
        raise RuntimeError("The imitation parts have loaded the firmware, which would go unweighed")
    imitation_bytes = _live_bytes()

    from pod.app import App
    from pod.care import Care
    from pod.link.serial import Serial

    port = Serial(sink=Scales(sys.stdout.buffer))
    app = App(board, [board.plug(port)], Care(board))
    wired_bytes = _live_bytes()

    from pod.link.ble import Radio

    Radio(app)
    loaded_bytes = _live_bytes()
    app.settings.save(job["role"], job["settings"])

    def report(app: "App", arguments: "dict[str, Any]") -> "dict[str, Any]":
        return {
            "without_role_bytes": loaded_bytes - imitation_bytes,
            "ble_bytes": loaded_bytes - wired_bytes,
            "steady_bytes": _live_bytes() - imitation_bytes,
            "peak_bytes": Scales.peak_bytes - imitation_bytes,
        }

    app.link.commands[REPORT] = report
    board.serve(app)


def _weigh_and_notify(ble: bluetooth.BLE, *arguments: "Any") -> None:
    _weigh()
    bluetooth.call("gatts_notify", arguments)


def _weighing(call: "Any") -> "Any":
    def weigh_and_call(*arguments: "Any") -> "Any":
        _weigh()
        return call(*arguments)

    return weigh_and_call


def _weigh() -> None:
    Scales.peak_bytes = max(Scales.peak_bytes, _live_bytes())


def _live_bytes() -> int:
    gc.collect()
    return gc.mem_alloc()
