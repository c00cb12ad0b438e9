"""Finding the sound blocks in bytes that may be cut or damaged."""

from podwire import blocks
from podwire.blocks import Block

# Chance gives one false start in 256 KB, so only a file made to be slow has more.
_MAX_FALSE_STARTS = 20_000


def scan(data: bytes) -> tuple[list[Block], int]:
    """The sound blocks in their order, and how many stretches between them are not."""
    found: list[Block] = []
    damaged = false_starts = sound_until = 0
    at = data.find(blocks.MAGIC)
    while at >= 0 and false_starts < _MAX_FALSE_STARTS:
        size = blocks.size(data[at : at + blocks.HEADER_BYTES])
        if block := blocks.unpack(data[at : at + size]):
            found.append(block)
            damaged += at > sound_until
            at = sound_until = at + size
        else:
            false_starts += 1
            at += 1
        at = data.find(blocks.MAGIC, at)
    return found, damaged + (sound_until < len(data))
