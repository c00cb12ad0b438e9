"""What may be freed: only blocks that a host has on disk, and only when the room is needed.

Until then the pod is a second copy, from which a lost dump can be downloaded again.
"""

from pod.store.settings import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.store.archive import Archive

PATH = "/saved"


class Retention:
    def __init__(self, fs: "Any", archive: "Archive") -> None:
        self._archive = archive
        self._store = Store(fs, PATH)
        stored = self._store.load() or {}
        self.saved: int = stored["before"] if stored.get("log") == archive.log_id else 0
        """A host has every block before this one."""
        if self.saved > archive.sequence:  # the log lost its end, and those numbers come again
            self._remember(archive.sequence)
        self._exhausted = False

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
            segments = archive.segments()
            if (
                len(segments) > 1
                and segments[1][0] <= self.saved
                and segments[1][0] < archive.sequence
            ):
                archive.free(segments[1][0], 0)
                self._exhausted = False

    def _remember(self, before_sequence: int) -> None:
        self.saved = before_sequence
        self._store.save({"log": self._archive.log_id, "before": before_sequence})
