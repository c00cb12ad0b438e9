"""The classes of `machine` that both ports have. `chip` is the port that is being imitated."""

import micropython

from imitation import Misuse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_UNCHANGED = -1
_OUTPUTS = ("out", "open drain")
_FAST_MODE_HZ = 400_000  # the LIS3MDL's limit
_BITS_A_BYTE = 9

chip: "Any" = None


class Pin:
    IN, OUT, OPEN_DRAIN = "in", "out", "open drain"
    PULL_UP, PULL_DOWN = 1, 0

    def __init__(
        self,
        id: "int | str",
        mode: "str | None" = None,
        pull: "int | None" = _UNCHANGED,
        **more: int,
    ) -> None:
        chip.check_pin(id)
        self.id = id
        if pull != _UNCHANGED or (mode and chip.mode_clears_pull):
            chip.pulls[id] = None if pull == _UNCHANGED else pull
        if pull == Pin.PULL_DOWN:
            chip.discharged.add(id)
        if mode:
            chip.modes[id] = mode
        if mode in _OUTPUTS:
            self.value(more.pop("value", 0))
        if more:
            raise TypeError("extra keyword arguments given")

    def value(self, level: "int | None" = None) -> "int | None":
        mode = chip.modes.get(self.id)
        if level is None and mode == Pin.IN:
            found: int = chip.circuit.level(self.id, chip.pulls.get(self.id))
            return found
        if mode not in _OUTPUTS:
            raise Misuse(f"pin {self.id} is used while it is set up as {mode}")
        if level is None:
            return int(chip.levels[self.id])
        chip.set_pin(self.id, 1 if level else 0)
        return None


class Signal:
    def __init__(self, pin: Pin, *, invert: bool) -> None:
        self._pin, self._invert = pin, int(invert)

    def value(self, level: "int | None" = None) -> "int | None":
        if level is None:
            return (self._pin.value() or 0) ^ self._invert
        return self._pin.value(level ^ self._invert)


class Adc:
    def __init__(self, pin: Pin) -> None:
        self._id = pin.id
        chip.modes[pin.id] = "analogue"

    def _voltage_uv(self) -> int:
        if chip.modes[self._id] != "analogue" or chip.pulls.get(self._id) is not None:
            raise Misuse(f"pin {self._id} is measured while it is pulled or has another use")
        left_uv = 0 if self._id in chip.discharged else 1_600_000
        voltage_uv: int = chip.circuit.voltage_uv(self._id, left_uv)
        return voltage_uv


class I2C:
    """A transfer takes its time on the wire, during which the sensors go on sampling."""

    def __init__(self, id: int, *, scl: Pin, sda: Pin, freq: int = _FAST_MODE_HZ) -> None:
        chip.check_bus(id, scl.id, sda.id)
        if freq > _FAST_MODE_HZ:
            raise Misuse("the bus is too fast for the sensors")
        self._scl, self._sda = scl.id, sda.id
        self._byte_ns = _BITS_A_BYTE * 1_000_000_000 // freq
        for pin in (scl, sda):
            chip.modes[pin.id], chip.pulls[pin.id] = "bus", Pin.PULL_UP

    def scan(self) -> "list[int]":
        addresses: list[int] = self._bus(112).scan()
        return addresses

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        self._bus(3 + len(buffer)).readfrom_mem_into(address, register, buffer)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self._bus(2 + len(data)).writeto_mem(address, register, data)

    def readfrom_into(self, address: int, buffer: bytearray, stop: bool = True) -> None:
        self._bus(1 + len(buffer)).readfrom_into(address, buffer, stop)

    def writeto(self, address: int, data: bytes, stop: bool = True) -> int:
        written: int = self._bus(1 + len(data)).writeto(address, data, stop)
        return written

    def _bus(self, size: int) -> "Any":
        circuit = chip.circuit
        pass_us(size * self._byte_ns // 1000)
        wired = circuit.joins(self._scl, "scl") and circuit.joins(self._sda, "sda")
        taken = chip.modes[self._scl] != "bus" or chip.modes[self._sda] != "bus"
        if not wired or taken or circuit.outside["held_bits"] or circuit.i2c.broken:
            raise chip.no_answer
        return circuit.i2c


class WDT:
    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        chip.start_watchdog(timeout)

    def feed(self) -> None:
        chip.circuit.unfed_ms = 0


def pass_us(span_us: int) -> None:
    """Real time takes no heap, so ours may take some even on the sampling path."""
    locked = chip.heap_locked
    if locked:
        micropython.heap_unlock()
    try:
        chip.circuit.pass_us(span_us)
    finally:
        if locked:
            micropython.heap_lock()
