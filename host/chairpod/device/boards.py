"""The boards in `boards/`, and telling which of them a MicroPython runs on."""

import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from chairpod.errors import InputError
from chairpod.runtime.sources import BOARDS

OLDEST_VERSION = (1, 25)
MPY_VERSION = (6, 3)
"""What our pinned mpy-cross writes. Native code loads only where both numbers match."""
_ARCHITECTURES = (
    *("no native code", "x86", "x64", "armv6", "armv6m", "armv7m", "armv7em", "armv7emsp"),
    *("armv7emdp", "xtensa", "xtensawin", "rv32imc"),
)


class Board(NamedTuple):
    folder: Path
    title: str
    machines: list[str]
    architectures: list[str]
    chip: str = ""
    """Its name in `boards/imitation`."""
    install: str = ""
    """How to put MicroPython on it, a step a line."""
    power: dict[str, float] | None = None

    @property
    def name(self) -> str:
        return self.folder.name


class Interpreter(NamedTuple):
    """From a board's `sys.implementation`."""

    name: str
    version: tuple[int, ...]
    machine: str
    mpy: int

    @property
    def architecture(self) -> str:
        code = self.mpy >> 10 & 15
        return _ARCHITECTURES[code] if code < len(_ARCHITECTURES) else "an unknown processor"


@cache
def known() -> dict[str, Board]:
    return {
        path.parent.name: Board(path.parent, **tomllib.loads(path.read_text(encoding="utf-8")))
        for path in sorted(BOARDS.glob("*/board.toml"))
    }


def named(name: str) -> Board:
    key = name.strip().lower().replace("-", "_").replace(" ", "_")
    if key not in known():
        raise InputError(f"{name} is not a board. Choose {', '.join(known())}.")
    return known()[key]


def identify(port: str, found: Interpreter, chosen: Board | None = None) -> Board:
    """The board, if our firmware can run on its MicroPython."""
    fitting = [
        board
        for board in ([chosen] if chosen else known().values())
        if any(machine in found.machine for machine in board.machines)
    ]
    if len(fitting) > 1:
        names = " or ".join(board.name for board in fitting)
        raise InputError(f"{port} could be several boards. Give --board {names}.")
    board = fitting[0] if fitting else None
    if flaw := _flaw(found, board):
        raise InputError(f"{port} {flaw}. {instructions(board or chosen)}")
    assert board
    return board


def instructions(board: Board | None = None) -> str:
    """For installing MicroPython on one board, or on any."""
    lines = [f"Install MicroPython {_dotted(OLDEST_VERSION)} or later, then run this again."]
    for each in [board] if board else known().values():
        steps = each.install.splitlines()
        if steps:
            lines += ["", f"{each.title}:", *(f"  {n}. {step}" for n, step in enumerate(steps, 1))]
    return "\n".join(lines)


def _flaw(found: Interpreter, board: Board | None) -> str:
    version, mpy = _dotted(found.version), (found.mpy & 0xFF, found.mpy >> 8 & 3)
    if found.name != "micropython":
        return f"runs {found.name} {version}, not MicroPython"
    if found.version < OLDEST_VERSION:
        return f"runs MicroPython {version}, which is too old"
    if board is None:
        return f"runs a MicroPython that was built for another board ({found.machine})"
    if mpy != MPY_VERSION:
        return (
            f"runs MicroPython {version}, which loads .mpy {_dotted(mpy)}, and this chairpod makes "
            f"{_dotted(MPY_VERSION)}. Update chairpod, or take a release from 1.25 to 1.29"
        )
    if found.architecture not in board.architectures:
        return f"runs a MicroPython for {found.architecture}, not {board.architectures[0]}"
    return ""


def _dotted(numbers: tuple[int, ...]) -> str:
    return ".".join(map(str, numbers))
