"""Pods' logs, block by block, so that uploads may repeat, overlap and come in any order."""

import hashlib

from sqlalchemy import insert, select, update
from sqlalchemy.orm import Session

from chairpod.dump import Dump
from chairpod.dump.container import makes_void
from chairpod.errors import InputError
from chairpod.server.storage.models import Person, Source, StoredBlock
from chairpod.server.text import tidy
from podwire import blocks
from podwire.blocks import Block

MAX_LOGS = 1000


def key_of(log: str) -> str:
    return hashlib.sha256(ascii(log).encode()).hexdigest()


def keys_of(dump: Dump) -> dict[str, str]:
    """The `Source.key` of each log. Blocks that lost their log cannot be told from repeats."""
    return {log: key_of(log) for log in dump.logs if log}


def add_dump(db: Session, person: Person, dump: Dump) -> int:
    """Store the blocks that are new, and say how many. The person must be locked."""
    if not (keys := keys_of(dump)):
        raise InputError(
            f"{dump.name} is so damaged that it no longer says which pod it is from. "
            "Download it again."
        )
    if len(keys) > MAX_LOGS:
        raise InputError(f"{dump.name} holds over {MAX_LOGS} logs. Download to a new file.")
    roles = {about.log: about.role for about in dump.abouts}
    added = 0
    for log, key in keys.items():
        source = db.scalar(select(Source).filter_by(person_id=person.id, key=key))
        if source is None:
            source = Source(person_id=person.id, key=key, name=tidy(dump.name), role=roles[log])
            db.add(source)
            db.flush()
        added += _add_blocks(db, source, dump.logs[log], dump.name)
    return added


def dump_of(db: Session, source: Source) -> Dump:
    rows = select(StoredBlock.data).filter_by(source_id=source.id).order_by(StoredBlock.sequence)
    return Dump.parse(b"".join(db.scalars(rows)), source.name, whole=False)


def _add_blocks(db: Session, source: Source, arrived: dict[int, Block], name: str) -> int:
    rows = select(StoredBlock.sequence, StoredBlock.data).where(
        StoredBlock.source_id == source.id, StoredBlock.sequence.between(min(arrived), max(arrived))
    )
    stored = {row.sequence: row.data for row in db.execute(rows)}
    fresh, replaced = [], []
    for sequence, block in arrived.items():
        data = blocks.pack(*block[1:])
        row = {"source_id": source.id, "sequence": sequence, "data": data}
        if sequence not in stored:
            fresh.append(row)
        elif data != stored[sequence] and (kept := blocks.unpack(stored[sequence])):
            if makes_void(block, kept):
                replaced.append(row)
            elif not makes_void(kept, block):
                raise InputError(
                    f"{name} has the same log number as {source.name} but other events, so one "
                    "of them was altered or made anew. Remove the stored one, then add this again."
                )
    if fresh:
        db.execute(insert(StoredBlock), fresh)
    if replaced:
        db.execute(update(StoredBlock), replaced)
    return len(fresh) + len(replaced)
