"""Raspberry Pi Pico W."""

from physical.pico import PicoBoard


class Board(PicoBoard):
    name = "pico_w"
    watchdog_address = 0x40058000
