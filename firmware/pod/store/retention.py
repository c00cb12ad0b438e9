"""What may be freed: only blocks that a host has on disk, and only when the room is needed.

Until then the pod is a second copy, from which a lost dump can be downloaded again.
"""

from pod.store.settings import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.board import BaseBoard
    from pod.store.archive import Archive

PATH = "/saved"
_SEGMENTS_AT_ONCE = 4  # between two feeds of the watchdog


class Retention:
    def __init__(self, board: "BaseBoard", archive: "Archive") -> None:
        self._board = board
        self._archive = archive
        self._store = Store(board.fs, PATH)
        self._exhausted = False
        stored = self._store.load() or {}
        self.saved: int = stored["before"] if stored.get("log") == archive.log_id else 0
        """A host has every block before this one."""
        if self.saved > archive.sequence:  # the log has lost its end, and those numbers come again
            self._remember(archive.sequence)

    def confirm(self, before_sequence: int) -> None:
        self._exhausted = False
        if before_sequence > self.saved:
            self.saved = before_sequence
            self.make_room()  # the note itself needs some
            self._remember(before_sequence)

    def make_room(self) -> None:
        """Free the oldest saved segments until half of the flash is free."""
        archive = self._archive
        while not self._exhausted and archive.free_bytes < archive.total_bytes // 2:
            self._exhausted = True  # and stays so if the flash fails
            self._exhausted = not self._free_some(self.saved)

    def erase(self) -> None:
        """Free everything, saved or not."""
        archive = self._archive
        while self._free_some(archive.sequence):
            pass
        archive.free(archive.sequence, 0)
        self._remember(0)

    def _free_some(self, before_sequence: int) -> bool:
        """False if there is none to free. The newest segment always stays."""
        self._board.feed_watchdog()
        segments = self._archive.segments()[1 : 1 + _SEGMENTS_AT_ONCE]
        followers = [first for first, _ in segments if first <= before_sequence]
        if followers:
            self._archive.free(followers[-1], 0)
        return bool(followers)

    def _remember(self, before_sequence: int) -> None:
        self.saved = before_sequence
        self._store.save({"log": self._archive.log_id, "before": before_sequence})
