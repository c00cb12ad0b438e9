"""The records of a .gt3x file's log.bin, as ActiGraph's GT3X-File-Format describes them."""

import re
import struct
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

ACTIVITY = 0x00  # 12-bit samples: y, x, z
EVENT = 0x03
PARAMETERS = 0x15
ACTIVITY2 = 0x1A  # 16-bit samples: x, y, z
ACTIVITY3 = 0x1B  # 12-bit samples: x, y, z. CentrePoint watches write it; pygt3x is the source
SAMPLES = (ACTIVITY2, ACTIVITY, ACTIVITY3)
EPOCHS = (0x09, 0x0C, 0x0F, 0x10)
DAMAGE = -1  # not ActiGraph's: marks bytes that were skipped

SLEEP, WAKE = b"\x08", b"\x09"
SEPARATOR = 0x1E
HEADER = struct.Struct("<BBIH")  # separator, type, second, size of the payload

_LONGEST_RECORD = HEADER.size + 0xFFFF + 2
_NOT_ZERO = re.compile(rb"[^\0]")
_ACCEL_SCALE_KEY = (0, 55)

Record = tuple[int, int, bytes]
"""Type, second on the wall clock, and payload."""


def records(pieces: Iterable[bytes], seconds: range) -> Iterator[Record]:
    """Each sound record, and DAMAGE for each stretch without one. `seconds` bounds their times."""
    data, sound, unpack = b"", True, HEADER.unpack_from
    for piece in chain(pieces, [b""]):
        data += piece
        # The XOR of any slice is that of two running values, so a record is checked in one step.
        running = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(data, np.uint8)).tobytes()
        size = len(data)
        at, stop = 0, size - (_LONGEST_RECORD if piece else HEADER.size)
        while at < stop:
            separator, kind, second, length = unpack(data, at)
            end = at + HEADER.size + length + 1
            if (
                separator == SEPARATOR
                and end <= size
                and running[at] ^ running[end] == 0xFF
                # One in 256 checksums holds by chance, so more is asked after damage.
                and (sound or (second in seconds and data[end : end + 1] in b"\x1e"))
            ):
                yield kind, second, data[at + HEADER.size : end - 1]
                at, sound = end, True
            elif separator == 0:  # padding
                found = _NOT_ZERO.search(data, at)
                at = found.start() if found else size
            else:
                if sound:
                    yield DAMAGE, 0, b""
                sound = False
                at = data.find(SEPARATOR, at + 1) % (size + 1)  # the end, if there is none
        data = data[at:]
    if sound and data.strip(b"\0"):
        yield DAMAGE, 0, b""


def counts_per_g(parameters: bytes) -> float | None:
    """ACCEL_SCALE from a PARAMETERS record: a signed 24-bit fraction times a power of two."""
    for space, key, fraction, exponent in struct.iter_unpack(
        "<HH3sb", parameters[: len(parameters) // 8 * 8]
    ):
        if (space, key) == _ACCEL_SCALE_KEY:
            return float(int.from_bytes(fraction, "little", signed=True) * 2.0 ** (exponent - 23))
    return None
