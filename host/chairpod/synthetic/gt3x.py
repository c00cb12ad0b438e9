"""Writing acceleration as an ActiGraph would have stored it."""

import struct
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path

import numpy as np

from podref.trace import Array

# From ActiGraph's description of the format and not from our reader, so that each tests the other.
ACTIVITY, EVENT, ACTIVITY2 = 0, 3, 26
SLEEP, WAKE = b"\x08", b"\x09"
COUNTS_PER_G = 256
OLD_COUNTS_PER_G = 341


def write_gt3x(
    path: Path, parts_g: Iterable[Array], rate_hz: int, start: datetime, *, idle_sleep: bool = False
) -> None:
    """Write consecutive parts of a recording, each of whole seconds, in the current format.

    A second with NaN is left out, as a gap. With `idle_sleep`, the device sleeps through every
    second in which the sample before it does not change.
    """
    second, asleep, last = wall_second(start), False, b""
    with zipfile.ZipFile(path, "w") as archive:
        with archive.open("log.bin", "w", force_zip64=True) as log:
            for payload in _payloads(parts_g, rate_hz):
                idle = idle_sleep and bool(payload) and payload == last * rate_hz
                if idle != asleep:
                    log.write(record(EVENT, second, SLEEP if idle else WAKE))
                if payload and not idle:
                    log.write(record(ACTIVITY2, second, payload))
                second, asleep, last = second + 1, idle, payload[-6:]
        archive.writestr("info.txt", info(rate_hz, wall_second(start), second))


def write_old_gt3x(path: Path, accel_g: Array, rate_hz: int, start: datetime) -> None:
    """Write the format of GT3X+ firmware up to 2.5, which has neither records nor gaps."""
    start_s = wall_second(start)
    facts = {"Serial Number": "NEO0000000000", "Firmware": "2.5.0", "Acceleration Scale": ""}
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("activity.bin", pack_12_bits(np.rint(accel_g * OLD_COUNTS_PER_G)))
        archive.writestr(
            "info.txt", info(rate_hz, start_s, start_s + len(accel_g) // rate_hz, facts)
        )


def wall_second(moment: datetime) -> int:
    return int((moment - datetime(1970, 1, 1)).total_seconds())


def record(kind: int, second: int, payload: bytes) -> bytes:
    body = struct.pack("<BBIH", 0x1E, kind, second, len(payload)) + payload
    return body + bytes([0xFF ^ int(np.bitwise_xor.reduce(np.frombuffer(body, np.uint8)))])


def pack_12_bits(counts: Array) -> bytes:
    """Rows of x, y and z as y, x and z in twelve bits each, high bits first."""
    words = np.clip(counts, -2046, 2046)[:, [1, 0, 2]].astype(">i2", order="C")
    return np.packbits(np.unpackbits(words.view(np.uint8)).reshape(-1, 16)[:, 4:]).tobytes()


def info(rate_hz: int, start_s: int, end_s: int, changes: dict[str, str] | None = None) -> str:
    """The text of info.txt. An empty value in `changes` leaves that line out."""
    start, end = ((second + 62_135_596_800) * 10**7 for second in (start_s, end_s))
    facts = {
        "Serial Number": "TAS0000000000",
        "Device Type": "Link",
        "Firmware": "1.7.2",
        "Battery Voltage": "4.10",
        "Sample Rate": rate_hz,
        "Start Date": start,
        "Stop Date": end,
        "Last Sample Time": end,
        "TimeZone": "00:00:00",
        "Download Date": end,
        "Acceleration Scale": f"{COUNTS_PER_G}.0",
        "Acceleration Min": "-8.0",
        "Acceleration Max": "8.0",
    } | (changes or {})
    return "".join(f"{key}: {value}\r\n" for key, value in facts.items() if value != "")


def _payloads(parts_g: Iterable[Array], rate_hz: int) -> Iterator[bytes]:
    for part_g in parts_g:
        seconds_g = part_g.reshape(-1, rate_hz * 3)
        counts = np.rint(np.clip(np.nan_to_num(seconds_g), -8, 8) * COUNTS_PER_G).astype("<i2")
        missing = np.asarray(np.isnan(seconds_g).any(axis=1))
        for absent, second in zip(missing, counts, strict=True):
            yield b"" if absent else second.tobytes()
