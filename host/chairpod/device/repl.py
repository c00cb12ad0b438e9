"""A board's raw REPL, through mpremote. The firmware is stopped meanwhile, and restarted after."""

import hashlib
import io
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from struct import error as ShortRead
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from chairpod.device import serial
from chairpod.errors import PodUnreachable
from chairpod.progress import Progress, silent

PATIENCE_S = 10.0
"""Longer than the watchdog takes to end a hang."""
_ATTEMPTS = 3
_CHUNK_BYTES = 2048
_LOST = (OSError, TransportError, ShortRead)


class NoRepl(PodUnreachable):
    """The port opens, but nothing on it answers as MicroPython does."""


class Repl:
    def __init__(self, transport: SerialTransport) -> None:
        self._transport = transport
        self.run("import os, sys")

    def run(self, code: str) -> None:
        self._transport.exec(code)

    def value(self, expression: str) -> Any:
        return self._transport.eval(expression)

    def sizes(self, folder: str) -> dict[str, int]:
        """Of the files in a folder, by name. One that does not exist is empty."""
        try:
            entries = self._transport.fs_listdir(folder)
        except FileNotFoundError:
            return {}
        return {entry.name: entry.st_size for entry in entries if entry.st_mode & 0x8000}

    def holds(self, path: str, content: bytes) -> bool:
        digest: bytes = self._transport.fs_hashfile(path, "sha256", _CHUNK_BYTES)
        return digest == hashlib.sha256(content).digest()

    def write(self, path: str, content: bytes, progress: Progress = silent) -> None:
        """The old file stays until the new one is whole and its hash is right."""
        scratch = path + ".new"
        for _ in range(_ATTEMPTS):
            # `mpremote cp` would send each byte as an escape, which takes twice as long.
            self.run(f"from binascii import a2b_base64; file = open({scratch!r}, 'wb')")
            for at in range(0, len(content), _CHUNK_BYTES):
                self.run(f"file.write(a2b_base64({b64encode(content[at : at + _CHUNK_BYTES])!r}))")
                progress(at / len(content))
            self.run("file.close()")
            if self.holds(scratch, content):
                self.run(f"os.rename({scratch!r}, {path!r})")
                return
        raise TransportError(f"{path} arrives damaged")

    def read(self, path: str) -> bytes:
        """As much of a file as the flash gives up. If that is all, it is checked by its hash."""
        for _ in range(_ATTEMPTS):
            content = b""
            try:
                self.run(f"file = open({path!r}, 'rb')")
                while chunk := self.value(f"file.read({_CHUNK_BYTES})"):
                    content += chunk
                self.run("file.close()")
            except TransportExecError:
                return content
            if self.holds(path, content):
                return content
        raise TransportError(f"{path} arrives damaged")


@contextmanager
def stopped(port: str) -> Iterator[Repl]:
    serial.SerialTransport(port).close()  # mpremote does not say why a port will not open
    with _guarded(port):
        transport = SerialTransport(port, timeout=PATIENCE_S / _ATTEMPTS)
    try:
        transport.serial.write_timeout = PATIENCE_S
        _enter(transport, port)
        transport.serial.timeout = PATIENCE_S
        with _guarded(port):
            yield Repl(transport)
    finally:
        _restart(transport)


@contextmanager
def _guarded(port: str) -> Iterator[None]:
    try:
        yield
    except _LOST as error:
        cause = (str(error).strip().splitlines() or ["no answer"])[-1]
        raise PodUnreachable(
            f"{port} broke off ({cause}). Check the cable and run this again; the log and the "
            "settings are kept."
        ) from error


def _enter(transport: SerialTransport, port: str) -> None:
    """A board that resets as its port opens, or is still booting, misses the first Ctrl-C."""
    for _ in range(_ATTEMPTS):
        with suppress(*_LOST), redirect_stdout(io.StringIO()):  # mpremote prints what it heard
            if not transport.serial.is_open:
                transport.serial.open()
            try:
                transport.enter_raw_repl(timeout_overall=PATIENCE_S / _ATTEMPTS)
            except OSError:
                transport.serial.close()
                raise
            return
    raise NoRepl(f"{port} does not answer as MicroPython does.")


def _restart(transport: SerialTransport) -> None:
    """After mpremote's soft reset, main.py would not run again."""
    with suppress(*_LOST):
        if transport.in_raw_repl:
            # `exec` needs a prompt, and this may follow a command that was cut short.
            transport.serial.write(b"\r\x03\x03\x02\rimport machine; machine.reset()\r")
            transport.read_until(1, b"reset()\r\n", timeout_overall=1)
    with suppress(*_LOST):
        transport.serial.close()
