"""Adding a pod's log to a dump. The pod hears that it may forget only what reads back from disk."""

import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

from chairpod.device.pod import FirmwareDown, Pod, connect
from chairpod.device.rescue import rescue as rescue_files
from chairpod.device.serial import find_port
from chairpod.device.transfer import Numbered, fetch, list_log
from chairpod.dump import Dump
from chairpod.dump.container import MAX_DUMP_BYTES
from chairpod.dump.image import log_of_files
from chairpod.dump.scan import scan
from chairpod.errors import InputError
from chairpod.files import read_bytes
from chairpod.progress import Progress, silent
from podwire import blocks, link

_SAVE_EVERY_S = 20.0


class Downloaded(NamedTuple):
    new_bytes: int
    warnings: list[str]


def download_from(
    port: str | None,
    ble: str | None,
    path: Path,
    *,
    rescue: bool = False,
    progress: Progress = silent,
) -> Downloaded:
    """As `download`, but from a board whose firmware does not start, the log is rescued."""
    if not rescue:
        try:
            with connect(port, ble) as pod:
                return download(pod, path, progress)
        except FirmwareDown:
            pass
    port = port or find_port()
    files = rescue_files(port, progress)
    rescued = add_rescued(log_of_files(files), path, port)
    if not rescue:
        rescued.warnings.append(f"The firmware of {port} does not start. Run `chairpod flash`.")
    return rescued


def download(pod: Pod, path: Path | str, progress: Progress = silent) -> Downloaded:
    """Add to `path` all that the pod has logged. If this fails halfway, what came is kept."""
    status = pod.status()
    target = _Target(Path(path), status["pod"])
    # A full pod holds back its newest totals until the first round has made room for them.
    for _ in range(1 + status["full"]):
        listing = list_log(pod)
        if not listing.segments:
            raise InputError(f"{pod.name} has never logged. `chairpod status` tells why.")
        known = target.logs.setdefault(listing.log, {})
        if known and listing.segments[0][0] > max(known) + 1:
            target.warnings.append(
                f"{pod.name} no longer has what came right after the end of {path}. That was "
                "erased, or downloaded to another file; `summary` and `report` join such files."
            )
        try:
            unreadable = fetch(pod, listing, known, partial(target.add, listing.log), progress)
        finally:
            target.save()
        target.verify()
        pod.request(
            link.SAVED, {"log": listing.log, "before": min([*unreadable, listing.sequence])}
        )
    if unreadable:
        target.warnings.append(
            f"{pod.name} cannot read part of its flash, and will free nothing after that part. "
            "If another download does no better, use `chairpod erase`."
        )
    return target.outcome(pod.name)


def add_rescued(data: bytes, path: Path, name: str) -> Downloaded:
    """Add the blocks that were copied from a pod whose firmware does not start."""
    rescued = Dump.parse(data, f"The log of {name}", whole=False)
    target = _Target(path, rescued.abouts[-1].pod if rescued.abouts else "")
    for log, numbered in rescued.logs.items():
        target.add(log, b"".join(blocks.pack(*block[1:]) for block in numbered.values()))
    target.damaged_places = rescued.unsound_blocks
    target.save()
    return target.outcome(name)


class _Target:
    """The dump that is being added to. Any file but a dump of the same pod is left alone."""

    def __init__(self, path: Path, pod_id: str) -> None:
        self.logs: dict[str, Numbered] = {}
        self.warnings: list[str] = []
        self.damaged_places = 0
        self._path = path.resolve() if path.is_symlink() else path
        self._new_bytes = 0
        self._unsaved = False
        self._saved_s = time.monotonic()
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file, so it could not keep the log. Name a file.")
        if path.is_file() and (data := read_bytes(path, MAX_DUMP_BYTES)):
            self._adopt(data, pod_id)

    def add(self, log: str, data: bytes) -> None:
        found, damaged = scan(data)
        known = self.logs.setdefault(log, {})
        self.damaged_places += damaged
        for block in found:
            if known.get(block.sequence) != block:
                known[block.sequence] = block
                self._new_bytes += blocks.OVERHEAD_BYTES + len(block.payload)
                self._unsaved = True
        if time.monotonic() - self._saved_s > _SAVE_EVERY_S:
            self.save()

    def save(self) -> None:
        if self._unsaved:
            Dump(str(self._path), self.logs).save(self._path)
        self._unsaved, self._saved_s = False, time.monotonic()

    def verify(self) -> None:
        on_disk = set(scan(read_bytes(self._path, MAX_DUMP_BYTES))[0])
        if not all(block in on_disk for log in self.logs.values() for block in log.values()):
            raise InputError(
                f"{self._path} does not read back as it was written. The pod keeps its log; "
                "download it to another disk."
            )

    def outcome(self, name: str) -> Downloaded:
        if count := self.damaged_places:
            places = "1 place" if count == 1 else f"{count} places"
            self.warnings.append(f"The log of {name} is damaged in {places}. The rest was saved.")
        return Downloaded(self._new_bytes, self.warnings)

    def _adopt(self, data: bytes, pod_id: str) -> None:
        path = self._path
        if not data.startswith(blocks.MAGIC):
            raise InputError(f"{path} is not a dump, and would be lost. Name another output.")
        try:
            dump = Dump.parse(data, str(path))
        except InputError as error:
            raise InputError(f"{error} It was left as it is; name another output.") from error
        if others := {about.pod for about in dump.abouts} - {pod_id}:
            raise InputError(
                f"{path} is the dump of another pod ({min(others)}, not {pod_id}). Give each pod a "
                "file of its own; `summary` and `report` join them."
            )
        self.logs = dump.logs
        if dump.unsound_blocks:
            self._unsaved = True
            self.warnings.append(f"{path} was damaged. What the pod still has of it was put back.")
