"""ST's LIS3MDL at 16 gauss. Adafruit's library finds and configures it; we only read it.

The library's own reading takes four transfers and allocates. Once it has done its work it is
unloaded, and the registers that it wrote are kept, so that a reset needs neither it nor the heap.
"""

import sys

import micropython
from micropython import const

from pod import heap
from pod.viper import ptr8, ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CTRL_REG1 = const(0x20)
_CTRL_REG2 = const(0x21)
_STATUS_REG = const(0x27)
_BURST = const(0x80)
_WHOLE_WORDS = const(0x40)  # block data update, in CTRL_REG5
_NEW_DATA = const(0x08)
_SOFT_RESET = b"\x04"
_10_HZ = b"\x10"

_configured: "dict[int, tuple[int, bytearray]]" = {}
"""The address and registers for each rate, since a later run has less room for the library."""


class Lis3mdl:
    """`field` holds x, y and z, at 17.11 counts a microtesla."""

    def __init__(self, i2c: "Any", rate_hz: int) -> None:
        self.field = zeros(3)
        self._i2c = i2c
        self._rate_hz = rate_hz
        self._address = 0
        self._controls = bytearray()
        self._reading = bytearray(7)
        try:
            self.start()  # now, so that the library is gone before the rest of the role is loaded
        except OSError:
            pass

    def start(self) -> None:
        known = _configured.get(self._rate_hz)
        if not known or known[0] not in self._i2c.scan():
            known = _configured[self._rate_hz] = self._configure()
        self._address, self._controls = known
        self.reset()

    def reset(self) -> None:
        self._i2c.writeto_mem(self._address, _CTRL_REG2, _SOFT_RESET)
        self._i2c.writeto_mem(self._address, _CTRL_REG1 | _BURST, self._controls)

    def slow_down(self) -> None:
        """To 10 Hz at the lowest power, until the next `reset`."""
        self._i2c.writeto_mem(self._address, _CTRL_REG1, _10_HZ)

    def read(self) -> int:
        """0 if there is no new sample, 1 if it is just like the last, and 2 if it differs."""
        self._i2c.readfrom_mem_into(self._address, _STATUS_REG | _BURST, self._reading)
        return _parse(self._reading, self.field)

    def _configure(self) -> "tuple[int, bytearray]":
        from pod.drivers.lis3mdl_setup import configure

        try:
            address = configure(self._i2c, self._rate_hz)
        finally:
            for name in [name for name in sys.modules if "adafruit" in name or "lis3mdl_" in name]:
                heap.unload(name)
        controls = bytearray(5)
        self._i2c.readfrom_mem_into(address, _CTRL_REG1 | _BURST, controls)
        controls[4] |= _WHOLE_WORDS
        return address, controls


@micropython.viper
def _parse(reading: ptr8, field: ptr32) -> int:
    if not reading[0] & _NEW_DATA:
        return 0
    news = 1
    axis = 0
    while axis < 3:
        value = ((reading[2 * axis + 1] | reading[2 * axis + 2] << 8) ^ 0x8000) - 0x8000
        if value != field[axis]:
            news = 2
        field[axis] = value
        axis += 1
    return news
