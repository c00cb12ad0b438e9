"""NOR flash as a MicroPython block device that counts its erases and can lose power."""

from micropython import const

from pod.viper import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from virtual.arena import Arena

BLOCK_BYTES = 4096
PAGE_BYTES = 256

_COUNT_BLOCKS = const(4)
_SIZE_OF_BLOCK = const(5)
_ERASE = const(6)
_IO_ERROR = const(-5)
_ERASED_PAGE = b"\xff" * PAGE_BYTES


class Flash:
    def __init__(self, arena: "Arena", at: int, blocks: int, stall: "Callable[[], None]") -> None:
        self.erases = zeros(blocks)
        self.operations = 0
        self.cut_at = -1
        """The power fails halfway through this operation."""
        self.powered = True
        self.arena = arena
        self._at = at
        self._stall = stall

    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> int:
        self.arena.read(self._at + block * BLOCK_BYTES + offset, buffer)
        return 0

    def writeblocks(self, block: int, data: bytes, offset: int = 0) -> int:
        size = self._reach(len(data))
        self.arena.write(self._at + block * BLOCK_BYTES + offset, data[:size])
        return 0 if self.powered else _IO_ERROR

    def ioctl(self, request: int, block: int) -> int:
        if request == _ERASE:
            self.erases[block] += self.powered
            for offset in range(0, self._reach(BLOCK_BYTES), PAGE_BYTES):
                self.arena.write(self._at + block * BLOCK_BYTES + offset, _ERASED_PAGE)
            self._stall()
            return 0 if self.powered else _IO_ERROR
        return {_COUNT_BLOCKS: len(self.erases), _SIZE_OF_BLOCK: BLOCK_BYTES}.get(request, 0)

    def _reach(self, size: int) -> int:
        """How many bytes an operation gets through."""
        if not self.powered:
            return 0
        self.powered = self.operations != self.cut_at
        self.operations += 1
        return size if self.powered else size // 2
