"""A day's commits, made again and again through the real archive, with a download each week."""

from pod.store.archive import Archive
from pod.store.retention import Retention
from podwire import blocks
from virtual.board import Board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual.arena import Arena


def main(arena: "Arena", job: "dict[str, Any]") -> "list[int]":
    """The erases of each block."""
    board = Board(arena, job)
    with board.fs.open("/firmware.bin", "wb") as file:
        file.write(bytes(job["firmware_bytes"]))
    archive = Archive(board)
    archive.begin_run(b" " * job["about_bytes"])
    retention = Retention(board, archive)
    for day in range(1, job["days"] + 1):
        for size in job["payload_bytes"]:
            archive.append([(blocks.EVENTS, 0, bytes(size))])
            retention.make_room()
        if day % 7 == 0:
            retention.confirm(archive.sequence)
    return list(board.flash.erases)
