"""The one file through which the host and a virtual pod share a job, its tapes and the flash.

It opens with the offset and size of the job's JSON. An emulated core sees the file as memory.
"""

import json
import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Arena:
    def read(self, offset: int, buffer: bytearray) -> None:
        raise NotImplementedError

    def write(self, offset: int, data: bytes) -> None:
        raise NotImplementedError

    def job(self) -> "dict[str, Any]":
        heading = bytearray(8)
        self.read(0, heading)
        offset, size = struct.unpack("<II", heading)
        text = bytearray(size)
        self.read(offset, text)
        job: dict[str, Any] = json.loads(bytes(text))
        return job


class FileArena(Arena):
    def __init__(self, path: str) -> None:
        self._file = open(path, "r+b", 0)

    def read(self, offset: int, buffer: bytearray) -> None:
        self._file.seek(offset)
        self._file.readinto(buffer)

    def write(self, offset: int, data: bytes) -> None:
        self._file.seek(offset)
        self._file.write(data)
