"""Finding where the log left off. It runs once a boot, and is then unloaded."""

from binascii import crc32

from podwire import blocks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any


class Ending:
    """What the newest segment says, once a tail that still counts has been added to it."""

    def __init__(
        self, fs: "Any", segments: "list[tuple[int, int]]", path: "Callable[[int], str]", tail: str
    ) -> None:
        self.sequence = self.run = self.about_crc = 0
        self.log_id = ""
        self.appendable: tuple[int, int] | None = None
        """The newest segment and its size, if it is sound."""
        self._fs = fs
        if not segments:
            return
        newest, size = segments[-1]
        self.sequence = newest
        for block in self._blocks(path(newest)):
            self._note(block)
            size -= blocks.OVERHEAD_BYTES + len(block.payload)
        if not size:
            self.appendable = segments[-1]
            self._add_tail(tail, path(newest))
            return
        # The damaged rest may have been downloaded, so its numbers must not come again.
        self.sequence += size // blocks.OVERHEAD_BYTES + 1
        for first, _ in reversed(segments):
            for block in () if self.log_id else self._blocks(path(first)):
                self._note(block)
        self.run = (self.run + 0x100) & 0xFFFF

    def _add_tail(self, tail: str, segment: str) -> None:
        for block in self._blocks(tail):
            if block.sequence == self.sequence:
                try:
                    with self._fs.open(segment, "ab") as file:
                        file.write(blocks.pack(*block[1:]))
                except OSError:
                    return  # a pod without room must still start, to be downloaded
                self._note(block)

    def _note(self, block: "blocks.Block") -> None:
        self.sequence, self.run = max(self.sequence, block.sequence + 1), block.run
        if block.kind == blocks.ABOUT:
            self.about_crc = crc32(block.payload)
            self.log_id = block.payload.split(b'"', 4)[3].decode()  # always the first key

    def _blocks(self, path: str) -> "Iterator[blocks.Block]":
        """The blocks of a file, up to the first that is not sound."""
        try:
            with self._fs.open(path, "rb") as file:
                while True:
                    header = file.read(blocks.HEADER_BYTES)
                    rest = file.read(max(0, blocks.size(header) - len(header)))
                    block = blocks.unpack(header + rest)
                    if block is None:
                        return
                    yield block
        except OSError:
            return
