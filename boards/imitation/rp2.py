"""A Pico with a radio (ports/rp2: modmachine.c, machine_{pin,pin_cyw43,adc,i2c,wdt}.c)."""

from imitation import Misuse, parts
from imitation.chip import Chip, Module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_RADIO_PINS = (23, 24, 25, 29)
_CONTROL, _SCRATCH4, _CLEAR_ALIAS = 0, 0x1C, 0x3000
_ENABLE = 1 << 30
_ARMED = 0x6AB73121  # what the SDK's `watchdog_enable` leaves in that register


class ADC(parts.Adc):
    def __init__(self, pin: parts.Pin) -> None:
        if pin.id not in range(26, 30):
            raise ValueError("Pin doesn't have ADC capabilities")
        parts.chip.pulls[pin.id] = None
        super().__init__(pin)

    def read_u16(self) -> int:
        counts = min(4095, (self._voltage_uv() * 256 + 103_125) // 206_250)
        return counts << 4 | counts >> 8


class Rp2040(Chip):
    ADC = ADC
    PWRON_RESET, WDT_RESET = 1, 3
    mode_clears_pull = True
    no_answer = OSError(5)
    watchdog_address, longest_watchdog_ms = 0x40058000, 8388
    radio_chip_on = False
    _scratch = 0

    @property
    def mem32(self) -> "Rp2040":
        return self

    def __getitem__(self, address: int) -> int:
        if address != self.watchdog_address + _SCRATCH4:
            raise Misuse(f"a read of {address:#x}")
        return self._scratch

    def __setitem__(self, address: int, value: int) -> None:
        offset = address - self.watchdog_address
        if self.circuit.resetting:
            return
        if offset == _SCRATCH4:
            self._scratch = value
        elif offset == _CONTROL + _CLEAR_ALIAS and value == _ENABLE:
            self.circuit.watchdog_ms = 0
        else:
            raise Misuse(f"a write to {address:#x}")

    def modules(self) -> "dict[str, Any]":
        return super().modules() | {
            "rp2": Module(bootsel_button=lambda: self.circuit.outside["button"]),
            "network": Module(WLAN=lambda: Module(deinit=self._switch_radio_chip_off)),
        }

    def check_pin(self, id: "int | str") -> None:
        if id != "LED" and id not in range(30):
            raise ValueError("invalid pin")
        if id in _RADIO_PINS:
            raise Misuse(f"pin {id} belongs to the radio chip")

    def check_bus(self, id: int, scl: int, sda: int) -> None:
        for name, pin, parity in (("SCL", scl, 1), ("SDA", sda, 0)):
            if pin & 1 != parity or pin >> 1 & 1 != id:
                raise ValueError(f"bad {name} pin")

    def set_pin(self, id: "int | str", level: int) -> None:
        self.radio_chip_on = self.radio_chip_on or id == "LED"
        super().set_pin(id, level)

    def switch_radio(self, on: bool) -> None:
        self.radio_chip_on = self.radio_chip_on or on
        super().switch_radio(on)

    def start_watchdog(self, timeout_ms: int) -> None:
        if timeout_ms > self.longest_watchdog_ms:
            raise ValueError(f"timeout exceeds {self.longest_watchdog_ms}")
        self.circuit.watchdog_ms, self.circuit.unfed_ms, self._scratch = timeout_ms, 0, _ARMED

    def reset(self) -> None:
        self._scratch = 0
        super().reset()

    def reset_cause(self) -> int:
        """`reset` goes through the watchdog too."""
        return self.WDT_RESET if self.circuit.resets else self.PWRON_RESET

    def lightsleep(self, span_ms: int) -> None:
        if self.radio_chip_on:
            raise Misuse("a nap while the radio chip is on, which draws more than a nap saves")
        super().lightsleep(span_ms)

    def _switch_radio_chip_off(self) -> None:
        if self.radio_on:
            raise Misuse("the radio chip is switched off under Bluetooth")
        self.radio_chip_on = False


class Rp2350(Rp2040):
    watchdog_address, longest_watchdog_ms = 0x400D8000, 16_777
