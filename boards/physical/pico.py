"""A Pico with a radio, on MicroPython's rp2 port. Both generations are wired alike.

Its real-time clock is not used: it starts afresh at every reset.
"""

import machine
import network
import rp2  # type: ignore[import-not-found]
from machine import ADC, Pin
from micropython import const

from physical.mat import Channel
from physical.wired import WiredBoard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_SCRATCH4 = const(0x1C)
_CLEAR_BITS = const(0x3000)  # every register has such an alias
_WATCHDOG_ENABLE = 1 << 30


class PicoBoard(WiredBoard):
    sda, scl = 4, 5
    hand, buzzer, usb_sense = 6, 7, 22
    battery_sense = 28
    mat_switch, mux_selects, mux_output = 21, (18, 19, 20), 26
    watchdog_address: int

    def __init__(self) -> None:
        super().__init__()
        # `machine.reset` goes through the watchdog too, but clears this register first.
        armed = machine.mem32[self.watchdog_address + _SCRATCH4] != 0
        self.reset_by_watchdog = armed and machine.reset_cause() == machine.WDT_RESET
        self._radio_chip_on = True

    def voltmeter(self, pin: int) -> "Callable[[], int]":
        read_u16 = ADC(Pin(pin)).read_u16
        return lambda: (read_u16() >> 4) * 51_563 >> 6  # 805.67 uV a count, in small integers

    def wait_ms(self, span_ms: int) -> None:
        self._radio_chip_on = True
        super().wait_ms(span_ms)

    def stop_clocks(self, span_ms: int) -> None:
        if self._radio_chip_on:
            # Once the LED or the radio has woken it, that chip stays on and cuts every nap short.
            self._radio_chip_on = False
            network.WLAN().deinit()  # type: ignore[attr-defined]
        super().stop_clocks(span_ms)

    def pin(self, name: str) -> "Any":
        return Pin("LED", Pin.OUT) if name == "led" else super().pin(name)

    def seat_channels(self) -> "tuple[Any, ...]":
        switch = Pin(self.mat_switch, Pin.OUT, value=1)
        selects = tuple([Pin(number, Pin.OUT, value=0) for number in self.mux_selects])
        read_uv = self.voltmeter(self.mux_output)
        return tuple([Channel(read_uv, switch, selects, number) for number in range(6)])

    def button_pressed(self) -> bool:
        return bool(rp2.bootsel_button())

    def release(self) -> None:
        super().release()
        machine.mem32[self.watchdog_address + _CLEAR_BITS] = _WATCHDOG_ENABLE
        machine.mem32[self.watchdog_address + _SCRATCH4] = 0
