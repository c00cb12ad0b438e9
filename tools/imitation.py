"""Jobs that boot a real board's own module on the imitation `machine`, for tests and benchmarks."""

import re
from collections.abc import Collection
from dataclasses import replace

from chairpod.device import boards
from chairpod.device.bundle import board_files
from chairpod.runtime import sources
from chairpod.runtime.job import Job

IMITATED = [board.name for board in boards.known().values() if board.chip]
_PIN_ROW = re.compile(r"^\| `(\w+)` \| [^|]+ \| (\w+) \| ([\w, ]+) \|$", re.MULTILINE)


def on_board(name: str, job: Job, unwired: Collection[str] = ()) -> Job:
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
