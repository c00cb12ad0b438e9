"""What a virtual pod is to do, written as the arena that `virtual/arena.py` reads."""

from __future__ import annotations

import hashlib
import json
import struct
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

from chairpod.errors import InputError
from chairpod.runtime.sources import BOARDS, Files
from chairpod.runtime.tape import Tape
from podref.trace import Clock, Trace
from podwire.setting import Settings

FLASH_BLOCK_BYTES = 4096
MAX_ARENA_BYTES = 1_000_000_000  # offsets must stay small integers
MAX_DURATION_S = 100 * 86_400


@dataclass(frozen=True)
class Job:
    role: str
    settings: Settings
    tapes: dict[str, Tape] = field(default_factory=dict)
    duration_s: float = 0.0
    name: str = "the job"
    start_s: float = 0.0
    clock: Clock = "own"
    notes: tuple[str, ...] = ()
    script: str = "virtual.replay"
    """The module whose `main(arena, job)` runs on the pod."""
    modules: Files = field(default_factory=dict)
    """Further modules, or replacements for the firmware's."""
    options: dict[str, Any] = field(default_factory=dict)
    """Further keys for the script, or replacements."""
    flash_bytes: int = 0
    """By default, enough for everything."""
    flash_image: bytes = b""
    first_tick: int = 0
    trim: int = 0
    """The LSM6DSOX runs 0.15% fast for each step."""
    erase_ms: int = 0
    power_cut_at: int = -1
    """The number of the flash operation that is cut short."""
    mishaps: tuple[tuple[int, str, int], ...] = ()
    """The time in ms, `stall` (ms), `bus` (1 broken, 0 mended) or `brown_out`, and its amount."""

    @classmethod
    def of(cls, trace: Trace, role: str, settings: Settings, **more: Any) -> Job:
        """Play a recording to a role whose settings are complete and fit it."""
        if trace.duration_s > MAX_DURATION_S:
            raise InputError(
                f"{trace.name} spans {trace.duration_s / 86_400:.0f} days, and a replay at most "
                f"{MAX_DURATION_S // 86_400}. Check its times, or use `chairpod analyze`."
            )
        tapes = import_module(f"chairpod.runtime.tapes.{role}").tapes(trace, settings)
        start_s = float(trace.time_s[0])
        return cls(
            role, settings, tapes, trace.duration_s, trace.name, start_s, trace.clock, **more
        )

    def write(self, path: Path, code: bytes = b"", limit_bytes: int = MAX_ARENA_BYTES) -> Arena:
        tapes = dict(self.tapes)
        if self.trim:
            period_ns = round(tapes["imu"].period_ns / (1 + 0.0015 * self.trim))
            tapes["imu"] = replace(tapes["imu"], period_ns=period_ns)
        tape_bytes = sum(
            2 * tape.width * len(rows) for tape in tapes.values() for _, rows in tape.stretches()
        )
        flash_bytes = len(self.flash_image) or self.flash_bytes or self._ample_flash(tape_bytes)
        if tape_bytes + flash_bytes + len(code) > 0.98 * limit_bytes:
            raise InputError(
                f"{self.name} is too long to replay on this runtime, which holds "
                f"{limit_bytes / 1e6:.0f} MB of samples and log. Leave out --raw, choose another "
                "--runtime, or use `chairpod analyze`."
            )

        identity = hashlib.sha256(repr((self.role, self.settings, self.start_s)).encode())
        with path.open("wb") as file:
            file.seek(FLASH_BLOCK_BYTES)
            file.write(code)
            flash_at = file.tell()
            file.write(self.flash_image)
            file.seek(flash_at + flash_bytes)
            written = {name: _write_tape(file, tape, identity) for name, tape in tapes.items()}
            description = self._description() | {
                "pod_id": "virtual-" + identity.hexdigest()[:12],
                "tapes": written,
                "flash_at": flash_at,
                "flash_blocks": flash_bytes // FLASH_BLOCK_BYTES,
            }
            text = json.dumps(description | self.options, ensure_ascii=False)
            heading = struct.pack("<II", file.tell(), file.write(text.encode(errors="replace")))
            file.seek(0)
            file.write(heading)
        return Arena(path, flash_at, flash_bytes)

    def _description(self) -> dict[str, Any]:
        plain = "role settings clock script first_tick trim erase_ms power_cut_at mishaps"
        has_fitting = (BOARDS / "virtual" / "fittings" / f"{self.role}.py").exists()
        return {key: getattr(self, key) for key in plain.split()} | {
            "fitting": self.role if has_fitting else "",
            "notes": [note[:400] for note in self.notes[:12]],
            "epoch_ms": round(self.start_s * 1000),
            "duration_ms": int(self.duration_s * 1000) + 1,
        }

    def _ample_flash(self, tape_bytes: int) -> int:
        events_bytes = tape_bytes // 8 + 10 * self.duration_s
        needed = 1_500_000 + events_bytes + (1.3 * tape_bytes if self.settings["raw"] else 0)
        return int(needed // FLASH_BLOCK_BYTES * FLASH_BLOCK_BYTES)


@dataclass(frozen=True)
class Arena:
    path: Path
    flash_at: int
    flash_bytes: int

    def flash(self) -> bytes:
        with self.path.open("rb") as file:
            file.seek(self.flash_at)
            return file.read(self.flash_bytes)


def _write_tape(file: BinaryIO, tape: Tape, identity: Any) -> dict[str, Any]:
    at, stretches, stored = file.tell(), [], 0
    for _, rows in tape.stretches():
        stretches.append((rows.start, stored, len(rows)))
        stored += len(rows)
    for chunk in tape.chunks():
        file.write(chunk)
        identity.update(chunk)
    stretches = stretches or [(0, 0, 0)]
    return {"at": at, "width": tape.width, "period_ns": tape.period_ns, "stretches": stretches}
