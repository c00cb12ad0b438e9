"""Blocks of whole lines, whatever the encoding and the line ends."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain

from chairpod.readers.common.refusal import MAX_LINE_BYTES, Refusal
from chairpod.readers.common.source import PIECE_BYTES, Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19]")


def blocks(source: Source, block_bytes: int = PIECE_BYTES) -> Iterator[bytes]:
    """The text in an encoding that extends ASCII. Every line, also the last, ends in LF."""
    rest = b""
    for piece in _narrow(source.unzipped(block_bytes)):
        text = rest + piece
        if b"\0" in text:  # a power cut leaves zeros, after a row that may be cut short
            text = re.sub(rb"\0+", b"?\n", text)
        end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        text, rest = text[:end], text[end:]
        limit_line(len(rest))
        if text:
            yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text
    if rest := rest.rstrip(b"\r\x1a"):
        yield rest + b"\n"


def decoded(line: bytes) -> str:
    """Only names and units go beyond ASCII, and the Western code pages agree on those signs."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def limit_line(size: int) -> None:
    if size > MAX_LINE_BYTES:
        raise Refusal(
            f"it has a line of over {MAX_LINE_BYTES // 1024} KiB, the limit. "
            "Export it as CSV, with one sample a row."
        )


def _narrow(pieces: Iterator[bytes]) -> Iterator[bytes]:
    head = next(pieces, b"")
    pieces = chain([head.removeprefix(codecs.BOM_UTF8)], pieces)
    if encoding := _wide_encoding(head):
        pieces = (text.encode() for text in codecs.iterdecode(pieces, encoding, "replace"))
    head = next(pieces, b"")
    if len(_CONTROLS.findall(head[:512].rstrip(b"\0") or head[:512])) > 4:
        raise Refusal("it is not a recording in a known format. Export the samples as CSV.")
    return chain([head], pieces)


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2].count(0), head[1:200:2].count(0)
    if max(even, odd) > min(len(head), 200) / 4 and not min(even, odd):
        return "utf-16-le" if odd else "utf-16-be"
    return None
