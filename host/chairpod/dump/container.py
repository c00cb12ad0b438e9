"""A dump: blocks by log and sequence number, so that adding a block twice changes nothing."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from chairpod.dump.about import About, parse_about
from chairpod.dump.image import is_image, log_of_image
from chairpod.dump.runs import Decoded, decode_logs
from chairpod.dump.scan import scan
from chairpod.errors import InputError
from chairpod.files import read_bytes, replacing
from chairpod.run import Run
from podwire import blocks
from podwire.blocks import Block

MAX_DUMP_BYTES = 1_000_000_000


@dataclass(frozen=True, eq=False)
class Dump:
    name: str
    logs: dict[str, dict[int, Block]] = field(repr=False)
    """Oldest first. A pod begins a new log only when its flash has been formatted."""
    unsound_blocks: int = 0

    @classmethod
    def parse(cls, data: bytes, name: str, *, whole: bool = True) -> Dump:
        """Read a saved dump or, if not `whole`, any series of blocks that came from a pod."""
        found, unsound = scan(data)
        if not found and blocks.size(data):
            raise InputError(f"{name} is cut or damaged, and no block is left. Download it again.")
        if not found:
            cause = "is empty" if not data else "is not a chairpod dump"
            raise InputError(
                f"{name} {cause}. Dumps come from `chairpod download` or `chairpod replay`."
            )
        if any(block.version > blocks.FORMAT_VERSION for block in found):
            raise InputError(f"{name} was written by a newer chairpod. Update chairpod to read it.")
        if whole and not unsound and (len(found) < 2 or found[-1] not in found[:-1]):
            unsound = 1  # cut between two blocks: the spare description is missing
        return cls(name, _by_log(found), unsound)

    @classmethod
    def merged(cls, dumps: Iterable[Dump]) -> Dump:
        """All their blocks, each once. It has the first one's name."""
        parts = list(dumps)
        logs: dict[str, dict[int, Block]] = {}
        for dump in parts:
            for log, numbered in dump.logs.items():
                held = logs.setdefault(log, {})
                for sequence, block in numbered.items():
                    if not makes_void(held.get(sequence, block), block):
                        held[sequence] = block
        return cls(parts[0].name, logs, sum(dump.unsound_blocks for dump in parts))

    @property
    def runs(self) -> list[Run]:
        return self._decoded.runs

    @property
    def damaged_blocks(self) -> int:
        return self.unsound_blocks + self._decoded.unreadable_blocks

    @property
    def warnings(self) -> list[str]:
        """What is wrong with the file itself."""
        if not (count := self.damaged_blocks):
            return []
        places = "1 place" if count == 1 else f"{count} places"
        return [f"{self.name} is cut or damaged in {places}. All of its sound blocks were read."]

    @cached_property
    def abouts(self) -> list[About]:
        """Each description in it, oldest first."""
        ordered = (log[sequence] for log in self.logs.values() for sequence in sorted(log))
        return [about for block in ordered if (about := _about(block))]

    def to_bytes(self) -> bytes:
        ordered: list[Block] = []
        for log in self.logs.values():
            numbered = [log[sequence] for sequence in sorted(log)]
            # Spare descriptions: one flipped bit must not make a whole run unreadable.
            spares = {block.payload: block for block in reversed(numbered) if _about(block)}
            ordered += [*numbered, *reversed(spares.values())]
        return b"".join(blocks.pack(*block[1:]) for block in ordered)

    def save(self, path: Path | str) -> None:
        with replacing(Path(path)) as scratch:
            scratch.write_bytes(self.to_bytes())

    @cached_property
    def _decoded(self) -> Decoded:
        decoded = decode_logs(self.logs.values(), self.name)
        if not decoded.runs:
            raise InputError(
                f"{self.name} is so damaged that no events are left. Download it again."
            )
        return decoded


def read_dump(path: Path | str) -> Dump:
    """Read a dump, or the log in an image of a pod's littlefs flash."""
    data = read_bytes(Path(path), MAX_DUMP_BYTES)
    if is_image(data):
        return Dump.parse(log_of_image(data, str(path)), str(path), whole=False)
    return Dump.parse(data, str(path))


def makes_void(later: Block, earlier: Block) -> bool:
    """A pod with a full flash keeps rewriting its last block of totals, under one number."""
    same_run = later.run == earlier.run
    return bool(earlier.kind == blocks.EVENTS and same_run and later.uptime_ms > earlier.uptime_ms)


def _about(block: Block) -> About | None:
    return parse_about(block.payload) if block.kind == blocks.ABOUT else None


def _by_log(found: list[Block]) -> dict[str, dict[int, Block]]:
    """A block belongs to the description before it, or if that was lost, to the one after it."""
    logs: dict[str, dict[int, Block]] = {}
    current: dict[int, Block] = {}
    orphans = current
    for block in found:
        if about := _about(block):
            current = logs.setdefault(about.log, {})
            current.update(orphans)
            orphans = {}
        elif current.get(block.sequence, block) != block:
            current = orphans
        current[block.sequence] = block
    return logs | {"": orphans} if orphans else logs
