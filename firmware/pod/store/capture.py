"""Raw samples, gathered into evenly spaced runs so that a block needs only one time."""

import struct

import micropython
from micropython import const

from pod import ticks
from pod.viper import ptr8, ptr32
from podwire.blocks import RAW_HEADER
from podwire.streams import STREAMS

_BLOCK_SAMPLES = const(171)  # 2 KiB of an IMU's
_SLACK_SAMPLES = const(42)  # for what one poll adds before a block can be taken
_LONGEST_MS = const(60_000)


class Capture:
    """Of every `stride` values, it keeps as many of the last as the stream has fields."""

    def __init__(self, stream_id: int, stride: int) -> None:
        self.on = True
        self.ready = False
        """A block should be taken before the next poll."""
        self._id = stream_id
        self._width = len(STREAMS[stream_id].fields)
        self._stride = stride or self._width
        self._data = bytearray(2 * self._width * (_BLOCK_SAMPLES + _SLACK_SAMPLES))
        self._size = 0
        self._period_us = self._first_tick = self._last_tick = 0
        # Samples that did not follow on wait behind those before them.
        self._early_size = self._early_first_tick = self._early_last_tick = 0

    def add(self, samples: ptr32, count: int, tick: int, period_us: int) -> None:
        """`tick` is the time of the last sample."""
        if not self.on or self._size + 2 * self._width * count > len(self._data):
            return
        first_tick = ticks.add(tick, (1 - count) * period_us // 1000)
        if not self._size:
            self._first_tick = first_tick
        elif not self._early_size and not self._follows(first_tick, period_us):
            self._early_size = self._size
            self._early_first_tick, self._early_last_tick = self._first_tick, self._last_tick
            self._first_tick = first_tick
        self._last_tick, self._period_us = tick, period_us
        self._size = _pack(self._data, self._size, samples, count, self._width, self._stride)
        self.ready = self._early_size > 0 or self._size >= 2 * self._width * _BLOCK_SAMPLES

    def take(self) -> "tuple[int, bytes] | None":
        """The first tick and the payload of the oldest block, if there are any samples."""
        size, first_tick, last_tick = self._size, self._first_tick, self._last_tick
        if self._early_size:
            size = self._early_size
            first_tick, last_tick = self._early_first_tick, self._early_last_tick
        if not size:
            return None
        steps = size // (2 * self._width) - 1
        period_ns = self._period_us * 1000
        if steps:
            period_ns = ticks.diff(last_tick, first_tick) * 1_000_000 // steps
        payload = struct.pack(RAW_HEADER, self._id, period_ns) + memoryview(self._data)[:size]
        self._data[: self._size - size] = self._data[size : self._size]
        self._size -= size
        self._early_size, self.ready = 0, False
        return first_tick, payload

    def _follows(self, tick: int, period_us: int) -> bool:
        step_ms = ticks.diff(tick, self._last_tick)
        same_rate = abs(period_us - self._period_us) <= period_us >> 4
        if not same_rate or not 0 <= step_ms < _LONGEST_MS:
            return False
        return abs(step_ms * 1000 - period_us) <= (period_us >> 1) + 1000


@micropython.viper
def _pack(out: ptr8, at: int, samples: ptr32, count: int, width: int, stride: int) -> int:
    end = stride
    while count:
        index = end - width
        while index < end:
            out[at] = samples[index] & 0xFF
            out[at + 1] = samples[index] >> 8 & 0xFF
            at += 2
            index += 1
        end += stride
        count -= 1
    return at
