"""Bytes from a file, a gzip stream or a member of a zip, in pieces and within the limits."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO

from chairpod.progress import Progress, silent
from chairpod.readers.common.refusal import MAX_MEMBERS, Refusal, limit_bytes, quoted

PIECE_BYTES = 2**20
_GZIP = b"\x1f\x8b"
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError)


class _WatchedFile(io.BufferedReader):
    """A file that reports how far it has been read, whatever unpacks it."""

    def __init__(self, path: Path, size: int, progress: Progress) -> None:
        super().__init__(io.FileIO(path))
        self._size, self._progress, self._done = max(size, 1), progress, 0

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        self._done += len(data)
        if self._done >= PIECE_BYTES:  # not for a glance at the head
            self._progress(min(self._done / self._size, 1.0))
        return data


@dataclass(frozen=True)
class Source:
    """One file, which can be read again and again. `packed_size` is its share of a zip."""

    name: str
    size: int
    packed_size: int
    open: Callable[[], IO[bytes]]
    open_unverified: Callable[[], IO[bytes]] | None = None

    def pieces(self, piece_bytes: int = PIECE_BYTES) -> Iterator[bytes]:
        limit_bytes(self.size, self.packed_size)
        with _unpacking(), self.open() as file:
            while piece := file.read(piece_bytes):
                yield piece

    def unverified(self) -> "Source":
        """For contents with checksums of their own, so that one bad bit does not lose them all."""
        return replace(self, open=self.open_unverified or self.open)

    def unzipped(self, piece_bytes: int = PIECE_BYTES) -> Iterator[bytes]:
        """The pieces, through gzip if they are compressed."""
        if self.head(2) != _GZIP:
            yield from self.pieces(piece_bytes)
            return
        with _unpacking(), self.open() as file, gzip.GzipFile(fileobj=file) as stream:
            while piece := stream.read(piece_bytes):
                limit_bytes(stream.tell(), self.packed_size)
                yield piece

    def head(self, size: int) -> bytes:
        return next(self.pieces(size), b"")


@dataclass(frozen=True)
class Bundle:
    """The files of a folder or zip, by their paths within it."""

    members: dict[str, Source]

    def find(self, name: str) -> Source | None:
        """The one member with this file name, at any depth and in any letter case."""
        found = [path for path in self.members if _file_name(path) == name.lower()]
        if len(found) > 1:
            raise Refusal(
                f"it holds several recordings ({quoted(found[0])}, {quoted(found[1])}). "
                "Name the folder or file of one."
            )
        return self.members[found[0]] if found else None


@contextmanager
def inside(member: Source) -> Iterator[None]:
    """Say which member of a bundle a refusal is about."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal(f"in {quoted(member.name)}, {refusal}") from refusal


def file_source(path: Path, progress: Progress = silent) -> Source:
    size = path.stat().st_size
    return Source(path.name, size, size, partial(_WatchedFile, path, size, progress))


def folder_bundle(folder: Path, progress: Progress) -> Bundle:
    paths = list(islice(folder.rglob("*"), MAX_MEMBERS + 1))
    _limit_members(len(paths))
    names = {path.relative_to(folder).as_posix(): path for path in sorted(paths) if path.is_file()}
    return Bundle({name: file_source(names[name], progress) for name in names if _visible(name)})


@contextmanager
def zip_bundle(source: Source) -> Iterator[Bundle]:
    with source.open() as file:
        with _unpacking(ValueError, NotImplementedError, OSError):
            archive = zipfile.ZipFile(file)
        _limit_members(len(archive.infolist()))
        yield Bundle(
            {
                info.filename: Source(
                    PurePosixPath(info.filename).name,
                    info.file_size,
                    min(info.compress_size, source.size),
                    partial(_open_member, archive, info),
                    partial(_open_member, archive, _without_crc(info)),
                )
                for info in archive.infolist()
                if _visible(info.filename)
            }
        )


def _open_member(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> IO[bytes]:
    # Python unpacks the other methods without a bound on memory.
    if info.flag_bits & 1 or info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Refusal("it is encrypted or compressed in an unusual way. Unpack it first.")
    with _unpacking(ValueError, NotImplementedError, OSError, OverflowError):
        return archive.open(info)


def _without_crc(info: zipfile.ZipInfo) -> zipfile.ZipInfo:
    """Only a stored member qualifies: a fault in a deflated one spreads through what follows."""
    if info.compress_type == zipfile.ZIP_STORED:
        info = copy(info)
        del info.CRC
    return info


@contextmanager
def _unpacking(*others: type[Exception]) -> Iterator[None]:
    damage: tuple[type[Exception], ...] = (*_DAMAGE, *others)
    try:
        yield
    except damage as error:
        raise Refusal("the archive is damaged or cut short. Copy or download it again.") from error


def _limit_members(count: int) -> None:
    if count > MAX_MEMBERS:
        raise Refusal(f"it holds over {MAX_MEMBERS:,} files, the limit. Name one recording.")


def _file_name(path: str) -> str:
    return PurePosixPath(path.replace("\\", "/")).name.lower()


def _visible(path: str) -> bool:
    """Neither a folder nor what an operating system adds."""
    name = _file_name(path)
    return not (path.endswith("/") or name.startswith(".") or name in ("thumbs.db", "desktop.ini"))
