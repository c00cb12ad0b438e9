"""A seat mat's dividers. Their resistors share a pin for ground, so they draw only when read."""

import time

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_SETTLE_US = const(20)  # ten time constants of 10 kilohm and two metres of cable


class Channel:
    """With `selects`, it is input `number` of a multiplexer."""

    def __init__(
        self,
        read_uv: "Callable[[], int]",
        switch: "Any",
        selects: "tuple[Any, ...]" = (),
        number: int = 0,
    ) -> None:
        self._read_uv = read_uv
        self._switch = switch
        self._selects = selects
        self._number = number

    def read_uv(self) -> int:
        """The mean of four conversions."""
        bits = self._number
        for select in self._selects:
            select.value(bits & 1)
            bits >>= 1
        self._switch.value(0)
        time.sleep_us(_SETTLE_US)
        read = self._read_uv
        voltage_uv = (read() + read() + read() + read() + 2) >> 2
        self._switch.value(1)
        return voltage_uv
