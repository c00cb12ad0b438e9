"""MicroPython's `VfsLfs2`, for running the firmware on CPython, over the same littlefs."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from littlefs import LittleFS, LittleFSError, UserContext

_COUNT_BLOCKS, _SIZE_OF_BLOCK, _ERASE = 4, 5, 6


class _Device(UserContext):
    def __init__(self, device: Any) -> None:
        self.device = device

    def read(self, cfg: Any, block: int, off: int, size: int) -> bytearray:
        buffer = bytearray(size)
        self.device.readblocks(block, buffer, off)
        return buffer

    def prog(self, cfg: Any, block: int, off: int, data: bytes) -> int:
        return int(self.device.writeblocks(block, data, off))

    def erase(self, cfg: Any, block: int) -> int:
        return int(self.device.ioctl(_ERASE, block))

    def sync(self, cfg: Any) -> int:
        return 0


@contextmanager
def _os_errors() -> Iterator[None]:
    try:
        yield
    except LittleFSError as error:
        raise OSError(errno.EIO if error.code < -64 else -error.code) from error


def _littlefs(device: Any, progsize: int, lookahead: int = 32) -> LittleFS:
    return LittleFS(
        _Device(device),
        mount=False,
        block_size=device.ioctl(_SIZE_OF_BLOCK, 0),
        block_count=device.ioctl(_COUNT_BLOCKS, 0),
        read_size=32,
        prog_size=progsize,
        cache_size=4 * progsize,
        lookahead_size=lookahead,
        block_cycles=100,
    )


class VfsLfs2:
    def __init__(
        self, device: Any, progsize: int = 32, lookahead: int = 32, mtime: bool = True
    ) -> None:
        self._fs = _littlefs(device, progsize, lookahead)
        with _os_errors():
            self._fs.mount()

    @staticmethod
    @_os_errors()
    def mkfs(device: Any, progsize: int = 32) -> None:
        _littlefs(device, progsize).format()

    @contextmanager
    def open(self, path: str, mode: str) -> Iterator[IO[Any]]:
        with _os_errors():
            file = self._fs.open(path, mode, buffering=0)
            try:
                with file:
                    yield file
            finally:
                # After a close that failed, littlefs-python would close again, and abort.
                setattr(file, "__IOBase_closed", True)

    @_os_errors()
    def ilistdir(self, path: str) -> list[tuple[str, int, int, int]]:
        kinds = {1: 0x8000, 2: 0x4000}
        return [(entry.name, kinds[entry.type], 0, entry.size) for entry in self._fs.scandir(path)]

    @_os_errors()
    def stat(self, path: str) -> tuple[int, ...]:
        return (0,) * 6 + (self._fs.stat(path).size,) + (0,) * 3

    @_os_errors()
    def statvfs(self, path: str) -> tuple[int, ...]:
        size, count = self._fs.cfg.block_size, self._fs.block_count
        return size, size, count, count - self._fs.used_block_count

    @_os_errors()
    def mkdir(self, path: str) -> None:
        self._fs.mkdir(path)

    @_os_errors()
    def remove(self, path: str) -> None:
        self._fs.remove(path)

    @_os_errors()
    def rename(self, old: str, new: str) -> None:
        self._fs.rename(old, new)
