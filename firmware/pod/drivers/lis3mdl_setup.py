"""Adafruit's LIS3MDL library, unchanged, behind an adapter. `lis3mdl` unloads both after use."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ADDRESSES = (0x1C, 0x1E)


class _Busio:
    """`machine.I2C` as CircuitPython's `busio.I2C`."""

    def __init__(self, i2c: "Any") -> None:
        self._i2c = i2c

    def try_lock(self) -> bool:
        return True

    def unlock(self) -> None:
        pass

    def writeto(self, address: int, data: bytes, start: int = 0, end: "int | None" = None) -> None:
        self._i2c.writeto(address, data[start:end])

    def readfrom_into(
        self, address: int, buffer: bytearray, start: int = 0, end: "int | None" = None
    ) -> None:
        self._i2c.readfrom_into(address, memoryview(buffer)[start:end])

    def writeto_then_readfrom(
        self,
        address: int,
        data: bytes,
        buffer: bytearray,
        out_start: int = 0,
        out_end: "int | None" = None,
        in_start: int = 0,
        in_end: "int | None" = None,
    ) -> None:
        self._i2c.writeto(address, data[out_start:out_end], False)
        self.readfrom_into(address, buffer, in_start, in_end)


def configure(i2c: "Any", rate_hz: int) -> int:
    """Returns the chip's address."""
    for address in _ADDRESSES:
        if address not in i2c.scan():
            continue
        import adafruit_lis3mdl as library  # type: ignore[import-untyped]

        mode, rate = (
            library.PerformanceMode.MODE_LOW_POWER,
            getattr(library.Rate, f"RATE_{rate_hz}_HZ"),
        )
        try:
            library.LIS3MDL(_Busio(i2c), address, mode, rate, library.Range.RANGE_16_GAUSS)
        except (RuntimeError, ValueError):
            continue  # some other chip
        return address
    raise OSError("no LIS3MDL")
