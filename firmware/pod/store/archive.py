"""Blocks in flash: numbered, appended to segment files, and freed only on request.

littlefs makes each append atomic. A segment is named after its first sequence number and opens
with a description, so any of them can be read or deleted alone.
"""

from binascii import crc32, hexlify

from micropython import const

from pod import heap
from podwire import blocks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.board import BaseBoard

    Entry = tuple[int, int, bytes]  # a block's kind, uptime and payload

FOLDER = "/log"

# littlefs stores a little less than 32 KiB in eight blocks; a ninth would be mostly empty.
_SEGMENT_BYTES = const(32_000)
_FLASH_BLOCK_BYTES = const(4096)
_TAIL = "tail"


class Archive:
    def __init__(self, board: "BaseBoard", folder: str = FOLDER) -> None:
        from pod.store.recovery import Ending

        heap.unload("pod.store.recovery")
        self.carry = b""
        """The run's totals so far, for a reader who never sees the segments before the next."""
        self._fs = board.fs
        self._folder = folder
        self._about = b""
        try:
            self._fs.stat(folder)
        except OSError:
            self._fs.mkdir(folder)
        ending = Ending(self._fs, self.segments(), self._path, folder + "/" + _TAIL)
        self.sequence = ending.sequence
        """Of the next block."""
        self.run = ending.run
        self.log_id = ending.log_id or hexlify(board.random_bytes(8)).decode()
        """Tells this log from an earlier one of the same pod, whose numbers it may repeat."""
        self._written_about_crc = ending.about_crc
        self._segment, self._segment_bytes = ending.appendable or (0, _SEGMENT_BYTES)
        self._measure()

    def begin_run(self, about: bytes = b"") -> None:
        """Later blocks belong to a new run, which this JSON describes. It must name the log."""
        self.run = (self.run + 1) & 0xFFFF
        self._about = about or ('{"log":"' + self.log_id + '"}').encode()
        self.carry = b""

    def append(self, entries: "list[Entry]") -> None:
        """Commit all of these blocks, or none and raise OSError."""
        fresh = self._segment_bytes + _size(entries) > _SEGMENT_BYTES
        if fresh and self.carry:
            entries = [(blocks.CARRY, entries[0][1], self.carry)] + entries
        if fresh or self._written_about_crc != crc32(self._about):
            entries = [(blocks.ABOUT, entries[0][1], self._about)] + entries
        segment, size = self.sequence if fresh else self._segment, _size(entries)
        parts = []  # made first, since closing the file would commit half of them
        for index, (kind, uptime_ms, payload) in enumerate(entries):
            parts += blocks.parts(kind, self.sequence + index, self.run, uptime_ms, payload)
        try:
            with self._fs.open(self._path(segment), "wb" if fresh else "ab") as file:
                for part in parts:
                    file.write(part)
        except OSError:
            self._segment_bytes = _SEGMENT_BYTES  # it may be this file that is damaged
            raise
        self.sequence += len(entries)
        self._written_about_crc = crc32(self._about)
        self._segment, self._segment_bytes = segment, size + (0 if fresh else self._segment_bytes)
        # Measuring walks the whole filesystem, so guess on the safe side while that will do.
        self.free_bytes -= size + (_FLASH_BLOCK_BYTES if fresh else 0)
        if self.free_bytes < self._measured_bytes - self._measured_bytes // 16:
            self._measure()

    def set_tail(self, uptime_ms: int, payload: bytes) -> None:
        """Keep one block of events that the next append, or the next tail, makes void."""
        with self._fs.open(self._folder + "/" + _TAIL, "wb") as file:
            file.write(blocks.pack(blocks.EVENTS, self.sequence, self.run, uptime_ms, payload))

    def segments(self) -> "list[tuple[int, int]]":
        """The first sequence number and the size of each segment, oldest first."""
        found = []
        for entry in self._fs.ilistdir(self._folder):
            if len(entry[0]) == 8 and entry[3] and not entry[0].strip("0123456789abcdef"):
                found.append((int(entry[0], 16), entry[3]))
        return sorted(found)

    def read(self, segment: int, offset: int, size: int) -> bytes:
        with self._fs.open(self._path(segment), "rb") as file:
            file.seek(offset)
            data: bytes = file.read(size)
        return data

    def free(self, before_sequence: int, uptime_ms: int) -> None:
        """Delete the segments that hold only earlier blocks."""
        firsts = [first for first, _ in self.segments()]
        for first, following in zip(firsts, firsts[1:]):  # noqa: RUF007
            if following <= before_sequence:
                self._fs.remove(self._path(first))
        if firsts and before_sequence >= self.sequence:
            # Some segment must always be there to carry the numbering on.
            self._segment_bytes = _SEGMENT_BYTES
            self.append([(blocks.EVENTS, uptime_ms, b"\0")])
            self._fs.remove(self._path(firsts[-1]))
        self._measure()

    def _path(self, segment: int) -> str:
        return f"{self._folder}/{segment:08x}"

    def _measure(self) -> None:
        block_bytes, _, block_count, free_blocks = self._fs.statvfs("/")[:4]
        self.total_bytes: int = block_bytes * block_count
        self.free_bytes: int = block_bytes * free_blocks
        self._measured_bytes = self.free_bytes


def _size(entries: "list[Entry]") -> int:
    return sum([blocks.OVERHEAD_BYTES + len(payload) for _, _, payload in entries])
