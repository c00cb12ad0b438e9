"""USB serial ports: finding them, and carrying messages over one."""

import errno
import os
import time
from pathlib import Path

from serial import Serial
from serial.tools.list_ports import comports

from chairpod.errors import InputError, PodUnreachable
from podwire import link
from podwire.link import lines

# Espressif, Raspberry Pi, MicroPython, Seeed and Adafruit; then the usual USB-to-UART bridges.
_VENDORS = (0x303A, 0x2E8A, 0xF055, 0x2886, 0x239A, 0x10C4, 0x1A86)
_BAUD = 115_200
_READ_TIMEOUT_S = 0.05
_WRITE_TIMEOUT_S = 5
_SHOW_PROMPT = b"\r\x02"  # ends a line of the REPL, or leaves the raw one; a pod skips it
_RESTART_REPL = _SHOW_PROMPT + b"\x04"
_NOT_THE_FIRMWARE = (b"\n>>> ", b"raw REPL; CTRL-B", b"Traceback (most")
_LIST_THEM = "`chairpod devices` lists the ports."


def candidates() -> list[str]:
    """The ports of boards that could be pods. No other device is sent anything."""
    return sorted(port.device for port in comports() if port.vid in _VENDORS)


def find_port() -> str:
    found = candidates()
    if not found:
        raise PodUnreachable(
            "No pod is plugged in. Connect one with a USB cable that carries data, or give --port."
        )
    if len(found) > 1:
        raise InputError(f"There are several boards: {', '.join(found)}. Choose one with --port.")
    return found[0]


class SerialTransport:
    def __init__(self, port: str, *, restart_repl: bool = True) -> None:
        """With `restart_repl`, a board that was left at the REPL is made to run its firmware."""
        self.name = port
        self._may_restart = restart_repl
        self.firmware_down = False
        """It has shown a prompt or a traceback, and no message since."""
        self._printed = b""
        self._usb_serial = next((p.serial_number for p in comports() if p.device == port), None)
        try:
            self._open(port)
        except (OSError, ValueError) as error:
            raise PodUnreachable(_explained(port, error)) from error

    def send(self, message: bytes) -> None:
        self._port.write(lines.encode(message))

    def receive(self, timeout_s: float) -> bytes | None:
        deadline_s = time.monotonic() + timeout_s
        while (message := self._decoder.take()) is None and time.monotonic() < deadline_s:
            data = self._port.read(self._port.in_waiting or 1)
            self._decoder.feed(data)
            self._watch(data)
        if message is None:
            self._port.write(_SHOW_PROMPT)
        elif (sound := link.unpack(message)) and sound.code >= link.DONE:
            self.firmware_down = False
        return message

    def reopen(self) -> None:
        """A board that resets leaves the bus, and may come back under another name."""
        self.close()
        same = [
            p.device for p in comports() if p.serial_number and p.serial_number == self._usb_serial
        ]
        self._open(same[0] if same and self.name not in same else self.name)

    def close(self) -> None:
        self._port.close()

    def silence(self) -> str:
        if self.firmware_down:
            return (
                "MicroPython is there, but the firmware does not start. Run `chairpod flash`, "
                "which keeps the log."
            )
        return (
            "Check that it is a pod and that no other program has the port, then unplug it and try "
            "again. A new board needs `chairpod flash`."
        )

    def _open(self, path: str) -> None:
        # DTR stays raised, or a board's USB stack would drop what the pod sends.
        self._port = Serial(
            path, _BAUD, timeout=_READ_TIMEOUT_S, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
        )
        self._decoder = lines.Decoder()

    def _watch(self, data: bytes) -> None:
        self._printed = self._printed[-20:] + data
        if any(prompt in self._printed for prompt in _NOT_THE_FIRMWARE):
            self.firmware_down, self._printed = True, b""
            if self._may_restart:
                self._may_restart = False
                self._port.write(_RESTART_REPL)


def _explained(port: str, error: Exception) -> str:
    code, text = getattr(error, "errno", None), str(error)
    # On Windows, pyserial only quotes the error, and a busy port is one whose access is denied.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return (
            f"{port} is in use by another program. Close any serial terminal, Thonny, mpremote or "
            "other chairpod command, and try again."
        )
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"You are not allowed to open {port}. Join its group with `sudo usermod -aG "
            f"{_group(port)} $USER`, then log out and in again."
        )
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        return (
            f"{port} does not exist. Plug the pod in with a cable that carries data. {_LIST_THEM}"
        )
    return f"{port} cannot be opened as a serial port ({text}). {_LIST_THEM}"


def _group(port: str) -> str:
    try:
        group = Path(port).group() if os.name == "posix" else "root"
    except (OSError, KeyError):
        group = "root"
    return "dialout" if group == "root" else group
