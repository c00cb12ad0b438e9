"""From a board with MicroPython to a pod that logs. Its log and settings are never touched."""

import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from serial.tools.list_ports import comports

from chairpod.device import boards, repl
from chairpod.device.bundle import board_files, bundle
from chairpod.device.pod import Pod, Refused, Values, connect
from chairpod.device.serial import find_port
from chairpod.device.transfer import list_log
from chairpod.errors import InputError, PodUnreachable
from chairpod.progress import Progress, silent
from chairpod.runtime import sources
from chairpod.settings import checked, for_role
from podwire import ROLES

_BUNDLE = "firmware.bin"
_LOADER = "main.py"
_BLOCK_BYTES = 4096
_SPARE_BYTES = 4 * _BLOCK_BYTES
_BOOT_S = 15.0
_RETRY_S = 0.2
_INTERPRETER = (
    "[getattr(sys.implementation, name, default) for name, default in "
    "(('name', ''), ('version', ()), ('_machine', ''), ('_mpy', 0))]"
)


class Flashed(NamedTuple):
    board: boards.Board
    interpreter: boards.Interpreter
    status: Values
    warnings: list[str]


def flash(
    port: str | None = None,
    role: str | None = None,
    settings: Mapping[str, Any] | None = None,
    board_name: str | None = None,
    progress: Progress = silent,
) -> Flashed:
    """A pod keeps its role and the settings that are not given."""
    settings = checked(settings or {})
    if role is not None:
        for_role(role, settings)
    chosen = boards.named(board_name) if board_name else None
    port = port or _find_port(chosen)
    usb_serial = next((p.serial_number for p in comports() if p.device == port), None)
    try:
        with repl.stopped(port) as target:
            name, version, machine, mpy = target.value(_INTERPRETER)
            interpreter = boards.Interpreter(name, tuple(version[:3]), machine, mpy)
            board = boards.identify(port, interpreter, chosen)
            _check_files(port, target, board, role)
            modules = sources.compiled(board_files(board), interpreter.architecture)
            warnings = _install(port, target, bundle(modules), progress)
    except repl.NoRepl as error:
        raise PodUnreachable(
            f"{error} If it is a pod, reset it and try again. {boards.instructions(chosen)}"
        ) from error
    with _rebooted(port, usb_serial) as pod:
        pod.configure(settings, role)
        status = _confirm_logging(pod)
    return Flashed(board, interpreter, status, warnings + _warnings(status, board))


def _find_port(chosen: boards.Board | None) -> str:
    try:
        return find_port()
    except PodUnreachable as error:
        advice = f"A board without MicroPython may show no port. {boards.instructions(chosen)}"
        raise PodUnreachable(f"{error} {advice}") from error


def _check_files(port: str, target: repl.Repl, board: boards.Board, role: str | None) -> None:
    kinds = target.value("[type(fs).__name__ for fs, at in __import__('vfs').mount() if at == '/']")
    if kinds != ["VfsLfs2"]:
        raise InputError(
            f"{port} has no littlefs filesystem, without which a power cut would ruin the log. "
            f"Save any files that you need, and erase its flash. {boards.instructions(board)}"
        )
    if role is None and not any(name.startswith("settings") for name in target.sizes("/")):
        raise InputError(f"{port} has no role yet. Give --role {'|'.join(ROLES)}.")


def _install(port: str, target: repl.Repl, firmware: bytes, progress: Progress) -> list[str]:
    warnings, sizes = [], target.sizes("/")
    if _LOADER in sizes and _BUNDLE.encode() not in target.read("/" + _LOADER):
        kept = next(
            name for n in range(len(sizes) + 1) if (name := f"main{n or ''}.old") not in sizes
        )
        target.run(f"os.rename('/{_LOADER}', '/{kept}')")
        warnings.append(f"The board had a main.py of its own. It is now /{kept}.")
    if f"{_BUNDLE}.new" in sizes:
        target.run(f"os.remove('/{_BUNDLE}.new')")
    block_bytes, _, _, free_blocks = target.value("os.statvfs('/')[:4]")
    missing_bytes = len(firmware) + _SPARE_BYTES - block_bytes * free_blocks
    if missing_bytes > sizes.get(_BUNDLE, 0):
        raise InputError(
            f"{port} has too little room for the firmware's {len(firmware) // 1024} KiB. "
            "Run `chairpod download` and `chairpod erase`, or remove other files with mpremote."
        )
    if missing_bytes > 0:
        target.run(f"os.remove('/{_BUNDLE}')")  # the log leaves no room for both
    target.write("/" + _BUNDLE, firmware, progress)
    target.write("/" + _LOADER, (sources.FIRMWARE / "loader.py").read_bytes())
    return warnings


@contextmanager
def _rebooted(port: str, usb_serial: str | None) -> Iterator[Pod]:
    """A board leaves the bus when it resets, and may come back under another name."""
    deadline_s = time.monotonic() + _BOOT_S
    with ExitStack() as stack:
        while True:
            same = [p.device for p in comports() if usb_serial and p.serial_number == usb_serial]
            try:
                pod = stack.enter_context(connect(same[0] if same and port not in same else port))
                break
            except PodUnreachable as error:
                if time.monotonic() > deadline_s:
                    raise PodUnreachable(
                        f"The firmware is on {port}, but has not come up. `mpremote connect {port} "
                        f"repl`, then Ctrl-D, shows what it prints. {error}"
                    ) from error
                time.sleep(_RETRY_S)
        yield pod


def _confirm_logging(pod: Pod) -> Values:
    """Have it write a block, since a pod can sample and yet fail to store."""
    before = pod.status()["sequence"]
    written = list_log(pod).sequence > before
    status = pod.status()
    if not status["logging"] or not (written or status["full"]):
        cause = status["error"] or "its flash takes nothing"
        raise Refused(f"{pod.name} has the firmware, but does not log: {cause}.")
    return status


def _warnings(status: Values, board: boards.Board) -> list[str]:
    warnings = [
        f"The {part} sensor does not answer, and the pod keeps trying. Check the wiring against "
        f"{board.folder / 'README.md'}."
        for part in status["failed"]
    ]
    if status["full"]:
        warnings.append("The flash is full, so only totals are logged. Run `chairpod download`.")
    return warnings
