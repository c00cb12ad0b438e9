"""A board with pins. A subclass names them, and says how its port reads a voltage."""

import os
from binascii import hexlify

import bluetooth
import machine
from machine import I2C, Pin, Signal
from micropython import const

from physical.core import CoreBoard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from pod.sensors import Source

_BUS_HZ = const(400_000)
_FITTED_UV = const(800_000)  # an open pin that was pulled down reads far less


class WiredBoard(CoreBoard):
    sda: int
    scl: int
    hand: int
    buzzer: int
    usb_sense: int
    battery_sense: int
    mat_switch: int

    def __init__(self) -> None:
        super().__init__()
        self.pod_id = hexlify(machine.unique_id()).decode()
        self.bluetooth = bluetooth
        self._bus: Any = None
        self._watchdog: Any = None
        self._buzzer = Pin(self.buzzer, Pin.OUT, value=0)
        self._usb, self._usb_pulled = Pin(self.usb_sense, Pin.IN, Pin.PULL_UP), True
        self._battery_uv = self._find_battery()

    @property
    def i2c(self) -> "Any":
        """Made when it is first wanted, since a seat pod may have other uses for the pins."""
        if self._bus is None:
            self._start_bus()
        return self._bus

    def voltmeter(self, pin: int) -> "Callable[[], int]":
        """A function that gives the pin's microvolts, without allocating."""
        raise NotImplementedError

    def unpulled(self, pin: int) -> Pin:
        """On esp32 a pull stays, even through a soft reset, until it is set to None."""
        return Pin(pin, Pin.IN, None)  # type: ignore[arg-type]

    def nap_ms(self, span_ms: int) -> None:
        if self._buzzer.value():
            self.sleep_ms(span_ms)  # an ESP32-S3 lets go of its outputs in a nap
        else:
            self.stop_clocks(span_ms)

    def stop_clocks(self, span_ms: int) -> None:
        machine.lightsleep(span_ms)

    def random_bytes(self, count: int) -> bytes:
        return os.urandom(count)

    def pin(self, name: str) -> "Any":
        if name == "hand":
            return Signal(Pin(self.hand, Pin.IN, Pin.PULL_UP), invert=True)
        return self._buzzer if name == "buzzer" else None

    def on_usb(self) -> bool:
        """Without the divider, the pull-up says yes. Once it is known to be there, that can go."""
        on_usb = bool(self._usb.value())
        if self._usb_pulled and not on_usb:
            self._usb, self._usb_pulled = self.unpulled(self.usb_sense), False
        return on_usb

    def battery_mv(self) -> "int | None":
        read = self._battery_uv
        return None if read is None else (read() + read() + read() + read()) // 2000

    def start_watchdog(self, timeout_ms: int) -> None:
        self._watchdog = machine.WDT(timeout=timeout_ms)

    def feed_watchdog(self) -> None:
        if self._watchdog:
            self._watchdog.feed()

    def release(self) -> None:
        self._buzzer.value(0)

    def poll(self, source: "Source") -> bool:
        try:
            return source.poll()
        except OSError:
            if self._bus:
                self._start_bus()
            raise

    def _find_battery(self) -> "Callable[[], int] | None":
        Pin(self.battery_sense, Pin.IN, Pin.PULL_DOWN)
        self.sleep_ms(1)
        self.unpulled(self.battery_sense)
        read = self.voltmeter(self.battery_sense)
        if read() < _FITTED_UV:
            return None
        self.sleep_ms(60)  # for the divider's capacitor to fill again
        return read

    def _start_bus(self) -> None:
        """A read that is cut short leaves the chip holding SDA until it is clocked out."""
        sda = Pin(self.sda, Pin.IN, Pin.PULL_UP)
        scl = Pin(self.scl, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        for _ in range(9):
            if sda.value():
                break
            for level in (0, 1):
                scl.value(level)
                self.sleep_ms(1)
        self._bus = I2C(0, sda=sda, scl=scl, freq=_BUS_HZ)  # the same object each time
