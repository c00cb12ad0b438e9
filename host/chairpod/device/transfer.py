"""Reading a pod's log over the link: only what is lacking, and on from wherever it broke off."""

import struct
import time
from collections.abc import Callable
from typing import NamedTuple

from chairpod.device.pod import Pod, Refused
from chairpod.dump.scan import scan
from chairpod.progress import Progress, silent
from podwire import blocks, link
from podwire.blocks import Block

Numbered = dict[int, Block]


class Listing(NamedTuple):
    log: str
    sequence: int
    """Of the first block that is not in it."""
    segments: list[tuple[int, int]]
    """The sequence number with which each begins, and its size."""


class Piece(NamedTuple):
    segment: int
    offset: int
    end: int


def list_log(pod: Pod) -> Listing:
    """This makes the pod flush first."""
    page = pod.request(link.LIST)
    log, segments = page["log"], page["segments"]
    while len(page["segments"]) == link.LISTED_SEGMENTS:
        # From the last one again, which may have grown if it was the newest.
        page = pod.request(link.LIST, {"from": segments[-1][0]})
        segments = segments[:-1] + page["segments"]
    return Listing(log, page["sequence"], [(first, size) for first, size in segments])


def fetch(
    pod: Pod,
    listing: Listing,
    known: Numbered,
    keep: Callable[[bytes], None],
    progress: Progress = silent,
) -> list[int]:
    """Give `keep` what follows the `known` blocks of each segment, even if the link then fails.

    Returns the segments that the pod could not read.
    """
    pieces, unreadable = _missing(listing, known), []
    total_bytes, done_bytes = sum(piece.end - piece.offset for piece in pieces), 0
    for piece in pieces:
        data = bytearray()
        try:
            _read(pod, listing.log, piece, data)
            if scan(bytes(data))[1]:  # once more, in case the flash was only misread
                again = bytearray()
                _read(pod, listing.log, piece._replace(offset=0), again)
                data = again
        except Refused:
            page = pod.request(link.LIST, {"from": piece.segment})
            if page["log"] != listing.log:
                raise
            # If it is gone, the pod has freed it, since an earlier download had saved it.
            unreadable += [first for first, _ in page["segments"] if first == piece.segment]
        finally:
            keep(bytes(data))
        done_bytes += piece.end - piece.offset
        progress(done_bytes / total_bytes)
    return unreadable


def _missing(listing: Listing, known: Numbered) -> list[Piece]:
    pieces = []
    followers = [first for first, _ in listing.segments[1:]] + [listing.sequence]
    for (first, size), following in zip(listing.segments, followers, strict=False):
        sequence, offset = first, 0
        while sequence < following and sequence in known:
            offset += blocks.OVERHEAD_BYTES + len(known[sequence].payload)
            sequence += 1
        if offset != size:
            pieces.append(Piece(first, offset if offset < size else 0, size))
    return pieces


def _read(pod: Pod, log: str, piece: Piece, data: bytearray) -> None:
    """Fill `data`. After a lost chunk the request is made again, from where it stopped."""

    def arguments() -> dict[str, object]:
        return {"log": log, **piece._replace(offset=piece.offset + len(data))._asdict()}

    def take(body: bytes) -> bool:
        follows = body.startswith(struct.pack(link.CHUNK_HEADER, piece.offset + len(data)))
        data.extend(body[link.CHUNK_HEADER_BYTES :] if follows else b"")
        return follows

    moved_s = time.monotonic()
    while piece.offset + (before := len(data)) < piece.end:
        pod.request(link.READ, arguments, take)
        if len(data) > before:
            moved_s = time.monotonic()
        elif time.monotonic() - moved_s > pod.patience_s:
            raise pod.unreachable()
