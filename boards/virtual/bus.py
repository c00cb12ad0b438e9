"""`machine.I2C`, with imitation chips on it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_NO_ANSWER = OSError(19)  # made beforehand, since the heap may be locked


class I2C:
    def __init__(self) -> None:
        self.chips: dict[int, Any] = {}
        self.broken = False
        self._register = 0

    def attach(self, address: int, chip: "Any") -> None:
        self.chips[address] = chip

    def scan(self) -> "list[int]":
        return [] if self.broken else sorted(self.chips)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        self._chip(address).read(register, buffer)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self._chip(address).write(register, data)

    def readfrom_into(self, address: int, buffer: bytearray, stop: bool = True) -> None:
        self._chip(address).read(self._register, buffer)

    def writeto(self, address: int, data: bytes, stop: bool = True) -> int:
        chip = self._chip(address)
        if len(data):
            self._register = data[0]
        if len(data) > 1:
            chip.write(data[0], data[1:])
        return len(data)

    def _chip(self, address: int) -> "Any":
        if self.broken or address not in self.chips:
            _NO_ANSWER.__traceback__ = None  # or it would grow with every raise
            raise _NO_ANSWER
        return self.chips[address]
