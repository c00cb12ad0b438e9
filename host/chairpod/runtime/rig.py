"""Finding the runtimes that `make rig` puts into the user's cache."""

import os
import shutil
import subprocess
from functools import cache
from pathlib import Path
from typing import NamedTuple

from chairpod.errors import InputError


class Core(NamedTuple):
    machine: str
    architecture: str


CORES = {"cortex-m0": Core("mps2-an385", "armv6m"), "cortex-m4": Core("mps2-an386", "armv7emsp")}
RUNTIMES = ("micropython", *CORES, "cpython")
DESCRIPTIONS = {
    "micropython": "32-bit MicroPython",
    "cortex-m0": "MicroPython on an emulated Cortex-M0+",
    "cortex-m4": "MicroPython on an emulated Cortex-M4F",
    "cpython": "CPython, standing in for MicroPython",
}
QEMU = "qemu-system-arm"


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "chairpod"


def program(runtime: str) -> Path:
    """Where the runtime's interpreter or image should be."""
    rig = Path(os.environ.get("CHAIRPOD_RIG") or cache_folder() / "rig")
    if runtime in CORES:
        return rig / f"{runtime}.elf"
    named = os.environ.get("CHAIRPOD_MICROPYTHON")
    return Path(shutil.which(named) or named).absolute() if named else rig / "micropython32"


def missing_runtimes() -> list[str]:
    return [runtime for runtime in RUNTIMES if not _available(runtime)]


def choose(runtime: str = "auto") -> str:
    """The runtime to use, which is sure to be there."""
    if runtime not in ("auto", *RUNTIMES):
        raise InputError(f"{runtime} is not a runtime. Choose auto, {', '.join(RUNTIMES)}.")
    named = os.environ.get("CHAIRPOD_MICROPYTHON")
    if runtime == "auto":
        runtime = "micropython" if named or _available("micropython") else "cpython"
    if _available(runtime):
        return runtime
    if named and runtime == "micropython":
        raise InputError(
            f"CHAIRPOD_MICROPYTHON names {named}, which is not a 32-bit MicroPython. "
            "Correct or unset it."
        )
    raise InputError(
        f"The {runtime} runtime is not installed. Run `make rig` in chairpod's source on Debian, "
        "or use --runtime cpython."
    )


def _available(runtime: str) -> bool:
    if runtime in CORES:
        return program(runtime).is_file() and shutil.which(QEMU) is not None
    return runtime == "cpython" or _is_32_bit_micropython(program(runtime))


@cache
def _is_32_bit_micropython(path: Path) -> bool:
    probe = "import sys; print(sys.implementation.name, sys.maxsize)"
    try:
        answer = subprocess.run(
            [path, "-c", probe], stdin=subprocess.DEVNULL, capture_output=True, timeout=30
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return answer.stdout.split() == [b"micropython", b"2147483647"]
