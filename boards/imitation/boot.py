"""Run main.py on a real board's module until the tapes end, then plug it in and press Ctrl-C."""

import sys

import micropython

from imitation import Misuse, Reset, parts
from imitation.circuit import Circuit
from imitation.esp32s3 import Esp32s3
from imitation.rp2 import Rp2040, Rp2350

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.sensors import Source
    from virtual.arena import Arena

_CHIPS = {"esp32s3": Esp32s3, "rp2040": Rp2040, "rp2350": Rp2350}
_SEEN = ("resets", "blinks", "napped_ms", "dozes", "radio")
_MOST_RESETS = 5
_UPLOAD_MS = 600_000


def main(arena: "Arena", job: "dict[str, Any]") -> "dict[str, Any]":
    circuit = Circuit(arena, job)
    chip = _CHIPS[job["chip"]](circuit, job["duration_ms"])
    sys.modules.update(chip.modules())
    board = __import__("podboard").Board
    poll = board.poll
    board.poll = lambda self, source: poll(self, _Locked(source))
    _set_up(circuit, job)
    while True:
        try:
            sys.modules.pop("main", None)
            __import__("main")
        except Reset:
            if len(circuit.resets) > _MOST_RESETS:
                raise Misuse("it resets again and again")
            circuit.come_up()
            chip.come_up()
        except KeyboardInterrupt:
            break
    circuit.sleep_ms(_UPLOAD_MS)  # a watchdog that is still armed ends this with a traceback
    return {key: getattr(circuit, key) for key in _SEEN}


def _set_up(circuit: Circuit, job: "dict[str, Any]") -> None:
    """Store the settings, start the tapes with the first run, and listen in on the firmware."""
    from pod.app import App
    from pod.recorder import Recorder
    from pod.sensors.imu import Imu
    from pod.store.settings import PATH, Store

    Store(circuit.fs, PATH).save({"role": job["role"], "settings": job["settings"]})
    Store(circuit.fs, "/ble").save({"secret": "5e" * 16, "unencrypted": True})
    start, doze = Recorder.start, Imu.doze

    def start_and_play(recorder: Recorder) -> None:
        start(recorder)
        if not circuit.elapsed_ms:
            circuit.play()
            recorder.log.set_clock(job["epoch_ms"], job["clock"])
            if job["clock"] == "utc":
                recorder._board.set_epoch_ms(job["epoch_ms"])

    def note_and_doze(imu: Imu) -> None:
        circuit.dozes.append(circuit.elapsed_ms)
        doze(imu)

    def give_up(app: App, error: Exception) -> None:
        sys.print_exception(error)  # type: ignore[attr-defined]
        raise Misuse("the firmware crashed")

    Recorder.start = start_and_play  # type: ignore[assignment]
    Imu.doze = note_and_doze  # type: ignore[assignment]
    App._note = give_up  # type: ignore[assignment]


class _Locked:
    """A source whose sampling may not allocate."""

    def __init__(self, source: "Source") -> None:
        self._source = source

    def poll(self) -> bool:
        parts.chip.heap_locked = True
        micropython.heap_lock()
        try:
            return self._source.poll()
        finally:
            micropython.heap_unlock()
            parts.chip.heap_locked = False
