"""The command protocol, whatever carries it. See docs/protocol.md.

A host sends a request. The pod answers under the same id, with any number of `DATA` messages and
then one `DONE` or `REFUSED`. Every request may be repeated without harm.
"""

import struct
from binascii import crc32
from collections import namedtuple

PROTOCOL_VERSION = 1

# Requests, whose body is a JSON object.
STATUS = 1
TIME = 2
SETTINGS = 3
CONFIGURE = 4
LIVE = 5
LIST = 6
READ = 7
SAVED = 8
ERASE = 9
PROVE = 10
USB_ONLY = 64
"""Requests from this code up are refused on any other carrier."""
BENCH = 64
FEED = 65
ADVANCE = 66
PAIR = 67

# Replies.
DONE = 128
DATA = 129
REFUSED = 130

OVERHEAD_BYTES = 7
MAX_MESSAGE_BYTES = 3072
CHUNK_BYTES = 963
"""Of the log in one `DATA` message, which then fills four BLE packets at an MTU of 247."""
CHUNK_HEADER = "<H"  # the chunk's offset in its segment
CHUNK_HEADER_BYTES = 2
LISTED_SEGMENTS = 64

Message = namedtuple("Message", ("id", "code", "body"))


def pack(id: int, code: int, body: bytes) -> bytes:
    content = struct.pack("<HB", id, code) + body
    return content + struct.pack("<I", crc32(content))


def unpack(data: bytes) -> "Message | None":
    """None unless it is whole and sound."""
    if not OVERHEAD_BYTES <= len(data) <= MAX_MESSAGE_BYTES:
        return None
    if data[-4:] != struct.pack("<I", crc32(data[:-4])):
        return None
    return Message(data[0] | data[1] << 8, data[2], data[3:-4])
