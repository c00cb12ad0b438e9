"""MicroPython's esp32 port."""

import time

import machine
from machine import ADC, RTC, Pin
from micropython import const

from physical.wired import WiredBoard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_CPU_HZ = const(80_000_000)  # most of its waking time goes on waiting for the bus
_DAY_MS = const(86_400_000)
_EPOCH_S = 946_684_800 if time.gmtime(0)[0] == 2000 else 0
_OURS = b"chairpod UTC"


class Esp32Board(WiredBoard):
    can_bond = True
    ble_connections = 4

    def __init__(self) -> None:
        machine.freq(_CPU_HZ)
        super().__init__()
        self.reset_by_watchdog = machine.reset_cause() == machine.WDT_RESET
        # The clock outlives a reset. But editors set it to local time before a soft one.
        if machine.reset_cause() in (machine.SOFT_RESET, machine.PWRON_RESET):
            RTC().memory(b"")

    def voltmeter(self, pin: int) -> "Callable[[], int]":
        # MicroPython 1.25 would default to a range of less than 1 V.
        adc = ADC(Pin(pin), atten=ADC.ATTN_11DB)  # type: ignore[call-arg]
        read_uv: Callable[[], int] = adc.read_uv
        return read_uv

    def stop_clocks(self, span_ms: int) -> None:
        self.usb_needs_restart = True
        super().stop_clocks(span_ms)

    def epoch_ms(self) -> "int | None":
        if RTC().memory() != _OURS:
            return None
        return time.time_ns() // 1_000_000 + 1000 * _EPOCH_S

    def set_epoch_ms(self, epoch_ms: int) -> None:
        clock = RTC()
        clock.memory(b"")
        if 0 <= epoch_ms // 1000 - _EPOCH_S < 1 << 31:
            date = time.gmtime(epoch_ms // 1000 - _EPOCH_S)
            clock.datetime(date[:3] + (date[6],) + date[3:6] + (epoch_ms % 1000 * 1000,))
            clock.memory(_OURS)

    def release(self) -> None:
        super().release()
        self.start_watchdog(_DAY_MS)  # it cannot be stopped, but it can be put off
        self.feed_watchdog()
