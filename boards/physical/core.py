"""What any MicroPython board has: a clock, a filesystem and the REPL's serial port."""

import select
import sys
import time

import machine
import vfs

from pod.board import BaseBoard


class CoreBoard(BaseBoard):
    def __init__(self) -> None:
        self.fs = next(fs for fs, path in vfs.mount() if path == "/")
        self._input = select.poll()
        self._input.register(sys.stdin, select.POLLIN)

    def ticks_ms(self) -> int:
        return time.ticks_ms()

    def sleep_ms(self, span_ms: int) -> None:
        time.sleep_ms(span_ms)

    def wait_ms(self, span_ms: int) -> None:
        self._input.ipoll(max(0, span_ms))  # a negative span would be for ever

    def restart(self) -> None:
        machine.reset()
