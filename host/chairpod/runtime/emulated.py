"""An emulated Cortex-M0+ with nothing on it but MicroPython, as a new board would be."""

import os
import secrets
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from chairpod.errors import InputError
from chairpod.runtime import rig
from chairpod.runtime.launcher import PSRAM_BYTES, emulator_command

FLASH_BYTES = 848 * 1024
_RUNTIME = "cortex-m0"
_SERIAL_NUMBER_AT = PSRAM_BYTES - 4096


class EmulatedBoard(NamedTuple):
    port: str
    psram: Path

    def flash_image(self) -> bytes:
        with self.psram.open("rb") as file:
            return file.read(FLASH_BYTES)


@contextmanager
def emulated_board(flash_image: bytes = b"") -> Iterator[EmulatedBoard]:
    """Its clock is the real one, and its flash is as large as a Pico W's."""
    import tty

    image = rig.program(rig.choose(_RUNTIME)).with_name("flashable.elf")
    if not image.is_file():
        raise InputError(f"{image} is missing. Run `make rig` in chairpod's source.")
    master, slave = os.openpty()  # the slave stays open, so that hosts may come and go
    try:
        tty.setraw(slave)
        with TemporaryDirectory(prefix="chairpod-") as folder:
            psram = Path(folder) / "psram"
            with psram.open("wb") as file:
                file.write(flash_image)
                file.seek(_SERIAL_NUMBER_AT)
                file.write(secrets.token_bytes(PSRAM_BYTES - _SERIAL_NUMBER_AT))
            command = emulator_command(_RUNTIME, psram, image)
            # Pipes would hold far more than a board's USB stack, and need threads to relay them.
            with subprocess.Popen(command, stdin=master, stdout=master) as process:
                try:
                    yield EmulatedBoard(os.ttyname(slave), psram)
                finally:
                    process.kill()
    finally:
        os.close(master)
        os.close(slave)
