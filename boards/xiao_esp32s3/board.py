"""Seeed Studio XIAO ESP32S3. Pins are GPIO numbers; README.md has their labels."""

from machine import Pin, Signal

from physical.espressif import Esp32Board
from physical.mat import Channel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Board(Esp32Board):
    name = "xiao_esp32s3"
    sda, scl = 5, 6
    hand, buzzer, usb_sense = 1, 7, 8
    battery_sense = 9
    mat_switch, forces = 43, (1, 2, 3, 4, 5, 6)
    led, button = 21, 0

    def __init__(self) -> None:
        super().__init__()
        self._button = Pin(self.button, Pin.IN, Pin.PULL_UP)

    def pin(self, name: str) -> "Any":
        if name == "led":
            return Signal(Pin(self.led, Pin.OUT, value=1), invert=True)
        return super().pin(name)

    def seat_channels(self) -> "tuple[Any, ...]":
        switch = Pin(self.mat_switch, Pin.OUT, value=1)
        for number in self.forces:
            self.unpulled(number)
        return tuple([Channel(self.voltmeter(number), switch) for number in self.forces])

    def button_pressed(self) -> bool:
        return not self._button.value()
