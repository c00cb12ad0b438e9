"""MicroPython's `machine` on esp32 and rp2, imitated so that the real boards' modules can boot.

The rules come from the ports' C source, at releases 1.25 to 1.29. Whatever is not imitated fails,
and what a board would let pass but suffer from raises `Misuse`.
"""


class Misuse(BaseException):
    """Not an `Exception`, so that the firmware cannot catch it and carry on."""


class Reset(BaseException):
    """The chip starts again."""
