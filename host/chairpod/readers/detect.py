"""Choosing a reader by what a file holds."""

from collections.abc import Sequence
from pathlib import Path

from chairpod.progress import Progress
from chairpod.readers import (
    actilife,
    broad,
    gt3x,
    phyphox,
    sensor_logger,
    trace_csv,
    xio,
    xsens_dot,
)
from chairpod.readers.common.plausible import checked
from chairpod.readers.common.refusal import EPOCH_COUNTS, Refusal, quoted
from chairpod.readers.common.samples import warned
from chairpod.readers.common.source import (
    Bundle,
    Source,
    file_source,
    folder_bundle,
    inside,
    zip_bundle,
)
from chairpod.readers.text.mapping import Rule, is_meant_for, parse_rules
from chairpod.readers.text.table import find_table
from podref.trace import Trace
from podwire import blocks

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK = "it is a spreadsheet's workbook. Save the sheet with the samples as CSV."
_OTHER_FILES = {
    blocks.MAGIC: "it is a pod's dump, not a recording. Read it with `chairpod summary`.",
    b"SQLite format": f"it is a database. If that is an .agd file, {EPOCH_COUNTS}",
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    b"version https://git-lfs": "it is a Git LFS pointer. Get the file with `git lfs pull`.",
}


def read(path: Path, columns: Sequence[str], progress: Progress) -> Trace:
    rules = parse_rules(columns)
    if path.is_dir():
        trace = _read_bundle(folder_bundle(path, progress), rules)
    else:
        source = file_source(path, progress)
        if source.head(4) in _ZIP:
            with zip_bundle(source) as bundle:
                trace = _read_bundle(bundle, rules)
        else:
            trace = _read_file(source, rules)
    if len(trace) < 2:
        raise Refusal("it has fewer than two samples. Export the recording again.")
    return checked(trace)


def _read_bundle(bundle: Bundle, rules: Sequence[Rule]) -> Trace:
    if bundle.find("[Content_Types].xml") or bundle.find("mimetype"):
        raise Refusal(_WORKBOOK)
    if (trace := gt3x.read_bundle(bundle)) is not None:
        return trace
    if len(bundle.members) == 1:
        (member,) = bundle.members.values()
        with inside(member):
            if member.head(4) in _ZIP:
                raise Refusal("there is another archive. Unpack the outer one first.")
            return _read_file(member, rules)
    for read_app in (xio.read_bundle, sensor_logger.read_bundle, phyphox.read_bundle):
        if (trace := read_app(bundle)) is not None:
            return trace
    names = ", ".join(map(quoted, list(bundle.members)[:6])) or "no files"
    raise Refusal(f"it is not the export of one known app; it holds {names}. Name one file.")


def _read_file(source: Source, rules: Sequence[Rule]) -> Trace:
    head = source.head(32)
    if head.startswith(broad.MAGIC) and b"MAT-file" in head:
        return broad.read(source)
    for magic, sentence in _OTHER_FILES.items():
        if head.startswith(magic):
            raise Refusal(sentence)

    table = find_table(source, [name for rule in rules for name in rule.names])
    if not is_meant_for(table, rules):  # one mapping may be given for several files
        try:
            return warned(_read_file(source, ()), "--column names none of its columns: not used.")
        except Refusal as refusal:
            raise Refusal(f"--column names none of its columns, and {refusal}") from refusal
    if (trace := actilife.read(table, rules)) is not None:
        return trace
    for read_app in () if rules else (xio.read, xsens_dot.read, sensor_logger.read, phyphox.read):
        if (trace := read_app(table)) is not None:
            return trace
    return trace_csv.read(table, rules)
