"""Small things that outlive a boot, each in a checksummed block with a spare copy."""

import json

from pod import heap
from podwire import blocks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.store.archive import Archive
    from podwire.setting import Settings

PATH = "/settings"


class Store:
    """A dictionary in two files. The second is written last, and is the last good copy."""

    def __init__(self, fs: "Any", path: str) -> None:
        self.damaged = False
        """`load` met a copy that it could not use."""
        self._fs = fs
        self._paths = (path, path + ".good")

    def load(self) -> "dict[str, Any] | None":
        first, second = [self._read(path) for path in self._paths]
        return second if first is None else first

    def save(self, values: "dict[str, Any]") -> None:
        block = blocks.pack(blocks.SETTINGS, 0, 0, 0, json.dumps(values).encode())
        for path in self._paths:
            with self._fs.open(path, "wb") as file:
                file.write(block)

    def _read(self, path: str) -> "dict[str, Any] | None":
        try:
            self._fs.stat(path)
        except OSError:
            return None
        try:
            with self._fs.open(path, "rb") as file:
                header = file.read(blocks.HEADER_BYTES)
                data = header + file.read(max(0, blocks.size(header) - len(header)))
        except OSError:
            data = b""
        values = json_in(data, blocks.SETTINGS)
        self.damaged = self.damaged or values is None
        return values


class PodSettings:
    """The pod's role, which is empty on a new pod, and the settings that were chosen for it."""

    def __init__(self, fs: "Any", archive: "Archive") -> None:
        from pod.store.salvage import best_settings

        heap.unload("pod.store.salvage")
        self._store = Store(fs, PATH)
        self.role, self.chosen, self.damaged = best_settings(self._store, archive)

    def save(self, role: str, chosen: "Settings") -> None:
        self._store.save({"role": role, "settings": chosen})
        self.role, self.chosen = role, chosen


def json_in(data: bytes, kind: int) -> "dict[str, Any] | None":
    """The object in a sound block of that kind."""
    block = blocks.unpack(data)
    try:
        values = json.loads(block.payload) if block and block.kind == kind else None
    except ValueError:
        return None
    return values if isinstance(values, dict) else None
