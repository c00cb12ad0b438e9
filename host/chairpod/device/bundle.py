"""A board's whole firmware as the one file that `firmware/loader.py` reads."""

import struct
import zlib

from chairpod.device.bench import pod_files
from chairpod.device.boards import Board
from chairpod.runtime import sources

_WINDOW_BITS = 10  # the pod needs this much heap to inflate a module


def board_files(board: Board) -> sources.Files:
    """Every role, so that `configure` can change it, and the imitation chips, for `bench`."""
    return (
        sources.firmware_files()
        | sources.library_files()
        | pod_files()
        | sources.package_files(sources.BOARDS / "physical")
        | {"podboard.py": board.folder / "board.py", "main.py": sources.FIRMWARE / "main.py"}
    )


def bundle(modules: dict[str, bytes]) -> bytes:
    index, streams = "\n", b""
    for name, code in sorted(modules.items()):
        index += f"/{name} {len(streams)}\n"
        streams += zlib.compress(code, 9, _WINDOW_BITS)
    return struct.pack("<I", len(index.encode())) + index.encode() + streams
