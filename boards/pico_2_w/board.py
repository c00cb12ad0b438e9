"""Raspberry Pi Pico 2 W."""

from physical.pico import PicoBoard


class Board(PicoBoard):
    name = "pico_2_w"
    watchdog_address = 0x400D8000
