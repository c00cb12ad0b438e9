"""The pod that is being soaked, a record of what befell it, and a bad wire to it."""

import json
import math
import subprocess
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from random import Random
from typing import Any

from chairpod.dump.scan import scan
from chairpod.runtime.job import Job
from chairpod.runtime.launcher import FirmwareCrash, started
from podwire.blocks import Block
from tools.soak.life import SLOT_S


@dataclass
class Boot:
    """Times are seconds since the soak began."""

    start_s: float
    first_tick: int
    end_s: float = math.inf
    runs: set[int] = field(default_factory=set)
    """The run numbers in what it wrote."""
    contacts: list[tuple[float, float]] = field(default_factory=list)
    """When each host told it the time, and by how much that was wrong."""


@dataclass
class Ledger:
    """What really happened, as seen from outside the firmware."""

    boots: list[Boot] = field(default_factory=list)
    committed: list[Block] = field(default_factory=list)
    uncertain: list[Block] = field(default_factory=list)
    """Written as the power failed, or to the tail, which the next write makes void."""
    outages_s: list[tuple[float, float]] = field(default_factory=list)
    """When a sensor could not be read."""
    heap_bytes: list[tuple[float, int]] = field(default_factory=list)
    erases: int = 0
    errors: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)


class Subject:
    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin and process.stdout
        self.ledger = Ledger()
        self.time_s = 0.0
        self._input, self._output = process.stdin, process.stdout

    def run_until(self, time_s: float) -> None:
        self.call("run", *divmod(round(1000 * time_s), 1000 * SLOT_S))

    def call(self, name: str, *arguments: object) -> Any:
        """A method of `virtual.soak.Soak`."""
        self._input.write(json.dumps([name, *arguments]).encode() + b"\n")
        self._input.flush()
        line = b""
        while (line := self._output.readline()).startswith(b"["):
            word, time_ms, *values = json.loads(line)
            self.time_s = time_ms / 1000
            if word == "done":
                return values[0]
            self._note(word, *values)
        self._input.close()
        printed = (line + self._output.read()).decode(errors="replace")
        raise FirmwareCrash(f"The firmware stopped after {self.time_s:,.0f} s:\n{printed}")

    def _note(self, word: str, value: Any = None) -> None:
        ledger = self.ledger
        if word == "boot":
            ledger.boots.append(Boot(self.time_s, value))
        elif word == "off":
            if ledger.boots and ledger.boots[-1].end_s == math.inf:
                ledger.boots[-1].end_s = self.time_s
        elif word == "cut":
            ledger.counts.update({"power cuts": 1, "cuts within a flash operation": int(value)})
        elif word == "overslept":
            ledger.outages_s.append((self.time_s - value / 1000, self.time_s))
        elif word == "error":
            ledger.errors.append(f"{value}, by {self.time_s:,.0f} s")
        else:
            found = scan(bytes.fromhex(value))[0]
            (ledger.committed if word == "committed" else ledger.uncertain).extend(found)
            if ledger.boots and ledger.boots[-1].end_s == math.inf:
                ledger.boots[-1].runs.update(block.run for block in found)


@contextmanager
def subject_of(job: Job) -> Iterator[Subject]:
    with started(job, "micropython") as (process, _):
        yield Subject(process)


class GivenUp(Exception):
    """The user has pulled the cable in the middle of a download."""


class Wire:
    """A transport that spoils, loses, repeats or disconnects at each message with some chance."""

    name = "the soaked pod"

    def __init__(self, subject: Subject, random: Random, chance: float, lasts: int = -1) -> None:
        """It `lasts` for so many replies."""
        self._subject, self._random, self._chance, self._lasts = subject, random, chance, lasts
        self._requests: list[str] = []
        self._replies: deque[bytes] = deque()

    def send(self, message: bytes) -> None:
        self._requests += [each.hex() for each in self._carried(message)]

    def receive(self, timeout_s: float) -> bytes | None:
        while not self._replies:
            requests, self._requests = self._requests, []
            if not (replies := self._subject.call("exchange", requests)):
                return None
            for reply in replies:
                self._replies.extend(self._carried(bytes.fromhex(reply)))
        if not self._lasts:
            raise GivenUp
        self._lasts -= 1
        return self._replies.popleft()

    def reopen(self) -> None:
        self._subject.call("plug", True)

    def close(self) -> None:
        self._subject.call("plug", False)

    def silence(self) -> str:
        return "The soak has failed."

    def _carried(self, message: bytes) -> list[bytes]:
        if self._random.random() >= self._chance:
            return [message]
        self._subject.ledger.counts["bad messages"] += 1
        mishap = self._random.choice(("spoilt", "lost", "repeated", "disconnected"))
        if mishap == "disconnected":
            raise OSError(mishap)
        spoilt = bytearray(message)
        spoilt[self._random.randrange(len(spoilt))] ^= 1 << self._random.randrange(8)
        return {"spoilt": [bytes(spoilt)], "lost": [], "repeated": [message, message]}[mishap]
