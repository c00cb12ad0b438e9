"""An ESP32-S3 with octal PSRAM (ports/esp32: modmachine.c, machine_{pin,adc,i2c,rtc,wdt}.c)."""

import time

from imitation import Misuse, parts
from imitation.chip import Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_YEAR_2000_S = 946_684_800
_DEAD_MV, _FULL_MV = 100, 3100


class ADC(parts.Adc):
    ATTN_11DB = 3

    def __init__(self, pin: parts.Pin, *, atten: int = 0) -> None:
        if pin.id not in range(1, 21):
            raise ValueError("invalid pin")
        if pin.id not in range(1, 11) or atten != ADC.ATTN_11DB:
            raise Misuse("the second ADC is shared with the radio, and less attenuation clips")
        super().__init__(pin)

    def read_uv(self) -> int:
        voltage_mv = self._voltage_uv() // 1000
        return 0 if voltage_mv < _DEAD_MV else 1000 * min(voltage_mv, _FULL_MV)


class RTC:
    """Its time and its memory outlive a reset."""

    lead_ms = 0
    stored = b""

    def datetime(self, fields: "tuple[int, ...]") -> None:
        year, month, day, _, hour, minute, second, microsecond = fields
        days = sum([366 if past % 4 == 0 else 365 for past in range(2000, year)])
        days += sum(_month_days(year)[: month - 1]) + day - 1
        since_2000_s = ((days * 24 + hour) * 60 + minute) * 60 + second
        RTC.lead_ms = 1000 * since_2000_s + microsecond // 1000 - parts.chip.circuit.elapsed_ms

    def memory(self, data: "bytes | None" = None) -> bytes:
        if data is not None:
            RTC.stored = bytes(data)
        return RTC.stored


class Esp32s3(Chip):
    ADC, RTC = ADC, RTC
    PWRON_RESET, HARD_RESET, WDT_RESET, DEEPSLEEP_RESET, SOFT_RESET = range(1, 6)
    bonds = True
    no_answer = OSError(19)

    def modules(self) -> "dict[str, Any]":
        modules = super().modules()
        modules["time"].time_ns = lambda: (RTC.lead_ms + self.circuit.elapsed_ms) * 1_000_000
        modules["time"].gmtime = lambda seconds: time.gmtime(seconds + _YEAR_2000_S)[:8]
        return modules

    def check_pin(self, id: "int | str") -> None:
        if id not in range(49) or id in range(22, 26):
            raise ValueError("invalid pin")
        if id in (19, 20) or id in range(26, 38):
            raise Misuse(f"pin {id} belongs to USB, the flash or the PSRAM")

    def check_bus(self, id: int, scl: int, sda: int) -> None:
        if id not in (0, 1):
            raise ValueError(f"I2C({id}) doesn't exist")

    def start_watchdog(self, timeout_ms: int) -> None:
        """A second call changes the timeout. Nothing stops it."""
        if not 0 < timeout_ms < 1 << 30:
            raise ValueError("WDT timeout out of range")
        self.circuit.watchdog_ms, self.circuit.unfed_ms = timeout_ms, 0

    def freq(self, hertz: int) -> None:
        if hertz // 1_000_000 not in (20, 40, 80, 160, 240):
            raise ValueError("frequency must be 20MHz, 40MHz, 80Mhz, 160MHz or 240MHz")
        if hertz < 80_000_000:
            raise Misuse("USB and the radio need 80 MHz")

    def reset_cause(self) -> int:
        causes = {"watchdog": self.WDT_RESET, "software": self.HARD_RESET}
        return causes[self.circuit.resets[-1][1]] if self.circuit.resets else self.PWRON_RESET

    def lightsleep(self, span_ms: int) -> None:
        if self.circuit.driven.get("buzzer"):
            raise Misuse("a nap silences the buzzer")
        self.circuit.usb_alive = False
        super().lightsleep(span_ms)


def _month_days(year: int) -> "tuple[int, ...]":
    return 31, 29 if year % 4 == 0 else 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31
