"""Everything that is stored about a person, as one zip. No name in it comes from a user."""

import io
import json
import zipfile
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy.orm import Session

from chairpod.analysis.summary import summary_of
from chairpod.dump import Dump
from chairpod.export.tables import write_tables
from chairpod.server.accounts import account_of, clinicians_of
from chairpod.server.storage import records
from chairpod.server.storage.models import Person

FORMAT_VERSION = 1


def takeout(db: Session, person: Person) -> bytes:
    sources = records.sources_of(db, person)
    held = [records.content_of(db, source) for source in sources]
    files: dict[str, bytes | str] = {}
    listed = []
    for number, (source, content) in enumerate(zip(sources, held, strict=True), 1):
        if isinstance(content, Dump):
            name, data = f"dumps/{number}-{source.role}.pod", content.to_bytes()
        else:
            name, data = f"recordings/{number}-{source.role}.npz", source.run or b""
        files[name] = data
        added = datetime.fromtimestamp(source.added_s, UTC).isoformat(timespec="seconds")
        listed.append({"file": name, "name": source.name, "added": added})
    account = account_of(db, person)
    described = {
        "version": FORMAT_VERSION,
        "name": person.name,
        "user_name": account and account.name,
        "clinicians": clinicians_of(db, person),
        "time_zone": person.zone,
        "units": person.units,
        "goals": person.goals,
        "corrections": person.corrections,
        "sources": listed,
    }
    files["person.json"] = json.dumps(described, indent=2)
    if held:
        timeline = records.timeline_of(person, held)
        files["summary.json"] = json.dumps(summary_of(timeline), indent=2)
        with TemporaryDirectory(prefix="chairpod-") as folder:
            for name in write_tables(timeline, Path(folder)):
                files[f"tables/{name}"] = Path(folder, name).read_bytes()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in sorted(files):
            archive.writestr(name, files[name])
    return packed.getvalue()
