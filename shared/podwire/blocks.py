"""The checksummed block, of which logs and dumps are made. See docs/log-format.md."""

import struct
from binascii import crc32
from collections import namedtuple

MAGIC = b"\xc7P"
FORMAT_VERSION = 1

ABOUT = 1
EVENTS = 2
RAW = 3
CARRY = 4
SETTINGS = 5

_HEADER = "<2sBBHIHIB"
HEADER_BYTES = 17
OVERHEAD_BYTES = HEADER_BYTES + 4
MAX_PAYLOAD_BYTES = 16384

RAW_HEADER = "<BI"  # the stream's id, and the time between its samples in nanoseconds
RAW_HEADER_BYTES = 5

Block = namedtuple("Block", ("version", "kind", "sequence", "run", "uptime_ms", "payload"))


def parts(kind: int, sequence: int, run: int, uptime_ms: int, payload: bytes) -> "list[bytes]":
    """Header, payload and checksum, for a pod to write without copying the payload."""
    low_ms, high_ms = uptime_ms & 0xFFFFFFFF, uptime_ms >> 32
    fields = (MAGIC, FORMAT_VERSION, kind, len(payload), sequence, run & 0xFFFF, low_ms, high_ms)
    header = struct.pack(_HEADER, *fields)
    return [header, payload, struct.pack("<I", crc32(payload, crc32(header)))]


def pack(kind: int, sequence: int, run: int, uptime_ms: int, payload: bytes) -> bytes:
    return b"".join(parts(kind, sequence, run, uptime_ms, payload))


def size(header: bytes) -> int:
    """The bytes of the whole block that begins with `header`, or 0 if none can."""
    if len(header) < HEADER_BYTES or header[:2] != MAGIC:
        return 0
    payload_bytes = header[4] | header[5] << 8
    return OVERHEAD_BYTES + payload_bytes if payload_bytes <= MAX_PAYLOAD_BYTES else 0


def unpack(data: bytes) -> "Block | None":
    """The block that `data` is, or None unless it is exactly one, and sound."""
    if not data or size(data) != len(data):
        return None
    if data[-4:] != struct.pack("<I", crc32(memoryview(data)[:-4])):
        return None
    _, version, kind, _, sequence, run, low_ms, high_ms = struct.unpack_from(_HEADER, data)
    return Block(version, kind, sequence, run, high_ms << 32 | low_ms, data[HEADER_BYTES:-4])
