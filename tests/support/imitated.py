"""A real board's module, booted on the imitation `machine` under 32-bit MicroPython."""

import re
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import NamedTuple
from unittest.mock import patch

from chairpod import list_events, summarize
from chairpod.demo.outing import Outing
from chairpod.device import boards
from chairpod.device.bundle import board_files
from chairpod.dump import Dump
from chairpod.dump.image import log_of_image
from chairpod.runtime import sources
from chairpod.runtime.launcher import run
from chairpod.runtime.replay import replay_job
from chairpod.synthetic.imu import Imu

UNPLUGGED = (0, "usb", 0)
IMITATED = [board.name for board in boards.known().values() if board.chip]
_PIN_ROW = re.compile(r"^\| `(\w+)` \| [^|]+ \| (\w+) \| ([\w, ]+) \|$", re.MULTILINE)


class Booted(NamedTuple):
    dump: Dump
    resets: list
    blinks: list
    napped_ms: int
    dozes: list
    radio: list

    @property
    def summary(self):
        return summarize(self.dump)

    def events(self, kind):
        return [event for event in list_events(self.dump) if event["type"] == kind]

    @property
    def faults(self):
        return [(event["part"], event["problem"]) for event in self.events("fault")]


@cache
def recording(role, legs, bias_dps):
    """As the demo makes it, but on a floor that does not shake a parked chair."""

    def imu(**faults):
        return replace(Imu(**faults), vibration_g=0, gyro_bias_dps=bias_dps)

    demo = import_module(f"chairpod.demo.{role}")
    with patch.object(demo, "Imu", imu, create=True):
        return demo.recording(Outing(legs=legs))


def job_of(role, legs, *mishaps, bias_dps=0.2, **settings):
    made = recording(role, legs, bias_dps)
    chosen = made.settings | settings
    return replay_job(made.trace, role, chosen, init=made.init, erase_ms=45, mishaps=mishaps)


def on_board(name, job, unwired):
    """Wired for the job's role as the board's README says. See `imitation.circuit` for mishaps."""
    board = boards.named(name)
    rows = _PIN_ROW.findall((board.folder / "README.md").read_text(encoding="utf-8"))
    wiring = [
        (signal, int(pin) if pin.isdigit() else pin)
        for signal, pin, roles in rows
        if signal not in unwired and (roles == "all" or job.role in roles)
    ]
    return replace(
        job,
        script="imitation.boot",
        modules=job.modules
        | board_files(board)
        | sources.package_files(sources.BOARDS / "imitation")
        | job.modules,
        options=job.options | {"chip": board.chip, "wiring": wiring},
    )


def booted(board, job, unwired=(), linked_in=None):
    """With a folder to be `linked_in`, it runs the text that `flash` compiles, not the source."""
    job = on_board(board, job, unwired)
    if linked_in:
        files = sources.virtual_pod_files() | job.modules
        texts = dict.fromkeys(files, "") | sources.shrunk(files)
        job = replace(job, modules={name: linked_in / name.replace("/", ".") for name in texts})
        for name, path in job.modules.items():
            path.write_text(texts[name], encoding="utf-8")
    outcome = run(job, "micropython")
    dump = Dump.parse(log_of_image(outcome.flash, board), board, whole=False)
    return Booted(dump, **outcome.result)
