"""Dumps of any number of days for all four pods of one chair, made from three replayed days.

Each day is a run from midnight UTC: a quiet, a typical or a busy one, with new numbers and a date.
"""

from functools import cache
from pathlib import Path
from random import Random

from chairpod.device import Pod
from chairpod.dump import Dump
from chairpod.dump.clock import DAY_S
from podwire import ROLES, blocks, link
from podwire.blocks import Block
from podwire.common import CLOCK, CLOCKS
from tools.soak.life import Life
from tools.soak.ordeal import EPOCH_S, SETTINGS
from tools.soak.subject import Wire, subject_of

TYPICAL = 1.0
_PACES = (0.4, TYPICAL, 1.6)


def write_dumps(folder: Path, days: int) -> list[Path]:
    """`wheel.pod` and so on, from 1 June 2026. The first call takes a minute or two."""
    paces = Random(0).choices(_PACES, (1, 2, 1), k=days)
    folder.mkdir(parents=True, exist_ok=True)
    for role in ROLES:
        log: dict[int, Block] = {}
        for day, pace in enumerate(paces):
            about, *rest = day_of(role, pace)
            for block in (about, _dated(about, EPOCH_S // DAY_S + day), *rest):
                log[len(log)] = block._replace(sequence=len(log), run=day + 1)
        Dump(role, {role: log}).save(folder / f"{role}.pod")
    return [folder / f"{role}.pod" for role in ROLES]


@cache
def day_of(role: str, pace: float) -> list[Block]:
    """All that an unplugged pod commits in 24 hours without mishaps."""
    life = Life.of(role, [pace], seed=_PACES.index(pace))
    with subject_of(life.job(SETTINGS, flash_bytes=848 * 1024)) as subject:
        subject.run_until(life.duration_s - 3)
        subject.call("plug", True)
        subject.run_until(life.duration_s - 1)
        Pod(Wire(subject, Random(0), 0), patience_s=600).request(link.LIST)  # which flushes
        return subject.ledger.committed


def _dated(about: Block, day: int) -> Block:
    """A block of no age with one event: at its time 0 a host says that the day begins."""
    payload = bytearray()
    for number in (0, 2 * CLOCK.id, 0, 2 * day, 0, 2 * CLOCKS.index("host")):
        while number > 0x7F:
            payload.append(number & 0x7F | 0x80)
            number >>= 7
        payload.append(number)
    return about._replace(kind=blocks.EVENTS, uptime_ms=0, payload=bytes(payload))
