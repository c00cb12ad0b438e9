"""Starting a job on one of the runtimes, and hearing how it went."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from littlefs import LittleFS

from chairpod.progress import Progress, silent
from chairpod.runtime import rig, sources
from chairpod.runtime.job import FLASH_BLOCK_BYTES, Arena, Job

PSRAM_ADDRESS = 0x21000000
PSRAM_BYTES = 16 << 20
_CODE_BLOCKS = 256

_FROM_FILE = "import sys; sys.path.insert(0, sys.argv[1]); from virtual import launch; launch.from_file(sys.argv[2])"  # fmt: skip  # noqa: E501

# Typed into the raw REPL of an emulated core, which boots without a filesystem. The code is
# mounted where `firmware/loader.py` puts it, since its paths count towards the heap.
_FROM_MEMORY = f"""\x01
import sys, uctypes, vfs
class Code:
    def readblocks(self, block, buffer, offset=0):
        at = {PSRAM_ADDRESS} + (1 + block) * {FLASH_BLOCK_BYTES} + offset
        buffer[:] = uctypes.bytearray_at(at, len(buffer))
    def writeblocks(self, block, data, offset=0):
        return -30
    def ioctl(self, request, block):
        return {{4: {_CODE_BLOCKS}, 5: {FLASH_BLOCK_BYTES}}}.get(request, 0)
vfs.mount(vfs.VfsLfs2(Code()), "/c")
sys.path.insert(0, "/c")
from virtual import launch, memory
print()
launch.launch(memory.MemoryArena({PSRAM_ADDRESS}))
\x04"""


class Outcome(NamedTuple):
    result: Any
    """What the script's `main` returned."""
    flash: bytes


class FirmwareCrash(RuntimeError):
    """A fault of ours, not the user's. The message is all that the pod printed."""


def run(job: Job, runtime: str = "auto", progress: Progress = silent) -> Outcome:
    with started(job, runtime) as (process, arena):
        assert process.stdout
        printed = []
        for line in process.stdout:
            word, _, rest = line.decode(errors="replace").partition(" ")
            if word == "progress":
                progress(int(rest) / 100)
            elif word == "result":
                return Outcome(json.loads(rest), arena.flash())
            else:
                printed.append(line.decode(errors="replace"))
                # The raw REPL stays open after a traceback, whose last line is not indented.
                if "Traceback" in "".join(printed[:-1]) and word and runtime in rig.CORES:
                    break
        raise FirmwareCrash(f"The firmware stopped on {runtime}:\n{''.join(printed)}")


@contextmanager
def started(job: Job, runtime: str) -> Iterator[tuple["subprocess.Popen[bytes]", Arena]]:
    """The running pod, whose standard input and output are its serial port."""
    runtime = rig.choose(runtime)
    files = sources.virtual_pod_files() | job.modules
    with TemporaryDirectory(prefix="chairpod-") as name:
        folder = Path(name)
        if runtime in rig.CORES:
            code = _filesystem(sources.compiled(files, rig.CORES[runtime].architecture))
            arena = job.write(folder / "arena", code, PSRAM_BYTES)
            os.truncate(arena.path, PSRAM_BYTES)
            command = emulator_command(runtime, arena.path)
        else:
            arena = job.write(folder / "arena")
            command = _interpreter_command(runtime, files, folder)
        pipe = subprocess.PIPE
        with subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT
        ) as process:
            try:
                if runtime in rig.CORES and process.stdin:
                    process.stdin.write(_FROM_MEMORY.encode())
                    process.stdin.flush()
                yield process, arena
            finally:
                process.kill()


def emulator_command(runtime: str, psram: Path, image: Path | None = None) -> list[str]:
    """QEMU, with a file as its PSRAM. Its clock counts instructions, or with an `image` is real."""
    backing = str(psram).replace(",", ",,")
    return [
        rig.QEMU,
        *("-M", f"{rig.CORES[runtime].machine},memory-backend=psram"),
        *("-object", f"memory-backend-file,id=psram,size=16M,share=on,mem-path={backing}"),
        *("-display", "none", "-monitor", "none", "-serial", "stdio"),
        *("-semihosting", "-kernel", str(image or rig.program(runtime))),
        *(() if image else ("-icount", "shift=7")),
    ]


def _interpreter_command(runtime: str, files: sources.Files, folder: Path) -> list[str]:
    if runtime == "cpython":
        files = files | {path.name: path for path in sources.STANDINS.glob("*.py")}
        interpreter = [sys.executable, "-P", "-u"]
    else:
        interpreter = [str(rig.program(runtime)), "-X", "heapsize=4M"]
    for name, path in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / name)
    return [*interpreter, "-c", _FROM_FILE, str(folder), str(folder / "arena")]


def _filesystem(files: dict[str, bytes]) -> bytes:
    image = LittleFS(
        block_size=FLASH_BLOCK_BYTES,
        block_count=_CODE_BLOCKS,
        cache_size=128,
        read_size=32,
        prog_size=32,
    )
    for name, content in files.items():
        image.makedirs(str(PurePosixPath("/", name).parent), exist_ok=True)
        with image.open(name, "wb") as file:
            file.write(content)
    return bytes(image.context.buffer)
