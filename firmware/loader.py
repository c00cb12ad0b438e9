"""A pod's /main.py: it mounts the bundle that holds all other modules, and runs their `main`.

As files they would take a 4 KiB block each, and half of a Pico W's flash. A bundle is also
replaced in one step. It opens with the size of its index in four bytes. Each line of the index is
a path, and where that module's zlib stream starts after the index.
"""

import sys

import vfs
from deflate import ZLIB, DeflateIO

_PATH = "/firmware.bin"
_MOUNT = "/c"  # short, since the path of every loaded module stays on the heap
_FOLDER = (0x4000,) + (0,) * 9
_FILE = (0x8000,) + (0,) * 9
_ENOENT = 2


class Bundle:
    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        if _find(path + "/"):
            return _FOLDER
        if _find(path + " "):
            return _FILE
        raise OSError(_ENOENT)

    def open(self, path: str, mode: str) -> DeflateIO:
        offset = _find(path + " ")
        if not offset:
            raise OSError(_ENOENT)
        file = open(_PATH, "rb")
        file.seek(offset)
        return DeflateIO(file, ZLIB, 0, True)


def _find(start: str) -> int:
    """The offset of the first module whose line starts so, or 0."""
    with open(_PATH, "rb") as file:
        index = file.read(int.from_bytes(file.read(4), "little"))
    at = index.find(b"\n" + start.encode())
    if at < 0:
        return 0
    return 4 + len(index) + int(index[at : index.find(b"\n", at + 1)].split()[1])


vfs.mount(Bundle(), _MOUNT)
sys.path.insert(0, _MOUNT)
__import__("main")
