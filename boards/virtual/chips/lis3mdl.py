"""An LIS3MDL with its ranges, data rates, power-down and data-ready flag (ST's DS9463).

Its tape has counts at 16 gauss, at the data rate or faster. In a gap, no data becomes ready.
"""

import micropython
from micropython import const

from pod.viper import ptr8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from virtual.tape import Tape

ADDRESS = 0x1C

_WHO_AM_I = const(0x0F)
_CTRL_REG1 = const(0x20)
_CTRL_REG2 = const(0x21)
_CTRL_REG3 = const(0x22)
_CTRL_REG5 = const(0x24)
_STATUS_REG = const(0x27)
_OUT_X_L = const(0x28)
_OUT_Z_H = const(0x2D)

_CONTROLS = (0x10, 0x00, 0x03, 0x00, 0x00)  # after a reset: 10 Hz, 4 gauss, powered down
_COUNTS_PER_GAUSS = (6842, 3421, 2281, 1711)
_FAST_PERIODS_US = (1000, 1786, 3333, 6452)  # by operating mode


class Lis3mdl:
    def __init__(self, tape: "Tape") -> None:
        self.frozen = False
        """Its output repeats until it is reset."""
        self._tape = tape
        self._tape_period_us = tape.period_ns // 1000
        self._registers = bytearray(64)
        self._registers[_WHO_AM_I] = 0x3D
        self.reset()

    def reset(self) -> None:
        """As after power-on, a brown-out or SOFT_RST."""
        for index in range(5):
            self._registers[_CTRL_REG1 + index] = _CONTROLS[index]
        self._registers[_STATUS_REG] = 0
        self._span = 0
        self._converted = -2
        self.frozen = False

    def read(self, register: int, buffer: bytearray) -> None:
        tape, registers = self._tape, self._registers
        if self._span and tape.index // self._span != self._converted:
            self._converted = tape.index // self._span
            tape.seek(max(0, self._converted * self._span))
            if tape.offset >= 0:
                registers[_STATUS_REG] = 0x0F
                if not self.frozen:
                    gain = _COUNTS_PER_GAUSS[registers[_CTRL_REG2] >> 5 & 3]
                    _convert(registers, tape.data, tape.offset, gain)
        _read(registers, register, buffer, len(buffer))

    def write(self, register: int, data: bytes) -> None:
        registers = self._registers
        for index in range(len(data)):
            at = (register & 0x3F) + index * (register >> 7)
            if _CTRL_REG1 <= at <= _CTRL_REG5:
                registers[at] = data[index]
        if registers[_CTRL_REG2] & 0x04:
            self.reset()
        rates = registers[_CTRL_REG1]
        period_us = _FAST_PERIODS_US[rates >> 5 & 3] if rates & 2 else 1_600_000 >> (rates >> 2 & 7)
        span = max(1, (period_us + self._tape_period_us // 2) // self._tape_period_us)
        self._span = 0 if registers[_CTRL_REG3] & 3 else span


@micropython.viper
def _convert(registers: ptr8, data: ptr8, at: int, gain: int):
    out = _OUT_X_L
    while out < _OUT_Z_H:
        value = (((data[at] | data[at + 1] << 8) ^ 0x8000) - 0x8000) * gain // 1711
        if value > 32767:
            value = 32767
        elif value < -32768:
            value = -32768
        registers[out] = value & 0xFF
        registers[out + 1] = value >> 8 & 0xFF
        out += 2
        at += 2


@micropython.viper
def _read(registers: ptr8, register: int, buffer: ptr8, size: int):
    # The address counts up only if its top bit is set.
    at = register & 0x3F
    index = 0
    while index < size:
        buffer[index] = registers[at]
        if at == _OUT_Z_H:
            registers[_STATUS_REG] = 0
        at = at + (register >> 7) & 0x3F
        index += 1
