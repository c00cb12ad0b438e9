"""ST's LSM6DSOX at 2,000 degrees a second and 16 g, read through its FIFO."""

import micropython
from micropython import const

from pod.viper import ptr8, ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

BATCH = 8
SAMPLE_VALUES = 6
LOUD = const(16)
"""Added to a count of samples if any is beyond half of its range, and so may be clipped."""

_ADDRESSES = (0x6A, 0x6B)
_IDENTITY = const(0x6C)
_FIFO_CTRL3 = const(0x09)
_FIFO_CTRL4 = const(0x0A)
_WHO_AM_I = const(0x0F)
_CTRL1_XL = const(0x10)
_CTRL2_G = const(0x11)
_CTRL3_C = const(0x12)
_CTRL9_XL = const(0x18)
_STATUS_REG = const(0x1E)
_FIFO_STATUS1 = const(0x3A)
_INTERNAL_FREQ_FINE = const(0x63)
_FIFO_DATA_OUT_TAG = const(0x78)

_RESET = const(0x01)
_WHOLE_WORDS = const(0x44)  # block data update, and addresses that count up
_NO_I3C = const(0xE2)
_16_G = const(0x04)
_2000_DPS = const(0x0C)
_CONTINUOUS = const(0x06)
_OVERRUN = const(0x48)  # now, or at any time since the status was last read
_NEW_ACCEL = const(0x01)
_RATE_CODES = {26: 2, 52: 3, 104: 4}
_TURN_ON_MS = const(120)

_WORD_BYTES = const(7)
_GYRO_TAG = const(1)
_ACCEL_TAG = const(2)
_CLIPPED = const(32700)

# The parser's state. A sample's two words can fall into different reads.
_HALF_SAMPLE = const(0)
_SEEN = const(6)
_SLOT = const(7)
_WANTED = const(8)
_SIZE = const(9)


class Lsm6dsox:
    """`samples` holds gyroscope then accelerometer: 70 mdps and 0.488 mg a count."""

    def __init__(self, i2c: "Any", rate_hz: int, gyroscope: bool) -> None:
        self.samples = zeros((BATCH + 1) * SAMPLE_VALUES)  # and one that is half read
        self.period_us = 9600 * 104 // rate_hz
        self.overrun = False
        self._i2c = i2c
        self._address = _ADDRESSES[0]
        self._rate_code = _RATE_CODES[rate_hz]
        self._words = 2 if gyroscope else 1
        self._byte = bytearray(1)
        self._status = bytearray(2)
        self._outputs = bytearray(16)  # the status, a spare, the temperature and a sample
        self._fifo = bytearray(BATCH * self._words * _WORD_BYTES)
        self._one_sample = bytearray(self._words * _WORD_BYTES)
        self._state = zeros(10)

    def start(self, sleep_ms: "Callable[[int], None]") -> None:
        self._find()
        self._write(_CTRL2_G, 0)  # it may have been running since before the board's reset
        self._write(_CTRL1_XL, 0)
        self._write(_CTRL3_C, _RESET)
        sleep_ms(1)
        code, gyroscope = self._rate_code, self._words == 2
        self._write(_CTRL3_C, _WHOLE_WORDS)
        self._write(_CTRL9_XL, _NO_I3C)
        self._write(_CTRL1_XL, code << 4 | _16_G)
        self._write(_CTRL2_G, code << 4 | _2000_DPS if gyroscope else 0)
        trim = (self._read(_INTERNAL_FREQ_FINE) ^ 0x80) - 0x80
        # 6,667 Hz, halved down to the rate, and 0.15% faster for each step of trim.
        self.period_us = round((1 << 10 - code) * 1e6 / (6667 * (1 + 0.0015 * trim)))
        sleep_ms(_TURN_ON_MS)
        self._write(_FIFO_CTRL3, code << 4 | code if gyroscope else code)
        self._write(_FIFO_CTRL4, _CONTINUOUS)
        self._state[_SEEN], self._state[_SIZE] = 0, len(self._fifo)
        self._state[_WANTED] = _GYRO_TAG | _ACCEL_TAG if gyroscope else _ACCEL_TAG

    def configured(self) -> bool:
        """False once a brown-out has reset the chip."""
        return self._read(_FIFO_CTRL4) == _CONTINUOUS

    def waiting(self) -> int:
        """The whole samples in the FIFO. Sets `overrun` if older ones were lost."""
        status = self._status
        self._i2c.readfrom_mem_into(self._address, _FIFO_STATUS1, status)
        self.overrun = status[1] & _OVERRUN != 0
        if self.overrun and status[1] & 3:
            # Make room first, or it may overrun again between this count and the first read.
            self.read_batch()
            self._i2c.readfrom_mem_into(self._address, _FIFO_STATUS1, status)
        return (status[0] | (status[1] & 3) << 8) // self._words

    def read_batch(self) -> int:
        """Move `BATCH` waiting samples into `samples`. Returns how many came whole, and `LOUD`."""
        fifo = self._fifo
        self._i2c.readfrom_mem_into(self._address, _FIFO_DATA_OUT_TAG, fifo)
        return _parse(fifo, self.samples, self._state)

    def read_few(self, count: int) -> int:
        """The same for fewer than `BATCH`, without making a buffer of that size."""
        one, state = self._one_sample, self._state
        size = len(one)
        for sample in range(count):
            self._i2c.readfrom_mem_into(self._address, _FIFO_DATA_OUT_TAG, one)
            for byte in range(size):
                self._fifo[sample * size + byte] = one[byte]
        state[_SIZE] = count * size
        count = _parse(self._fifo, self.samples, state)
        state[_SIZE] = len(self._fifo)
        return count

    def glance(self, sample: ptr32) -> bool:
        """Read the newest sample and leave the FIFO alone. False if there is no new one."""
        outputs = self._outputs
        self._i2c.readfrom_mem_into(self._address, _STATUS_REG, outputs)
        for channel in range(SAMPLE_VALUES):
            at = 4 + 2 * channel
            sample[channel] = ((outputs[at] | outputs[at + 1] << 8) ^ 0x8000) - 0x8000
        return outputs[0] & _NEW_ACCEL != 0

    def clipped(self, count: int, channels: int = SAMPLE_VALUES) -> int:
        """How many samples touch the end of a range in their first `channels`."""
        return _count_clipped(self.samples, count, channels)

    def _find(self) -> None:
        for self._address in _ADDRESSES:
            try:
                if self._read(_WHO_AM_I) == _IDENTITY:
                    return
            except OSError:
                pass
        raise OSError("no LSM6DSOX")

    def _read(self, register: int) -> int:
        self._i2c.readfrom_mem_into(self._address, register, self._byte)
        return self._byte[0]

    def _write(self, register: int, value: int) -> None:
        self._byte[0] = value
        self._i2c.writeto_mem(self._address, register, self._byte)


@micropython.viper
def _count_clipped(samples: ptr32, count: int, channels: int) -> int:
    clipped = 0
    while count:
        count -= 1
        at = 6 * count
        room = 0
        while at < 6 * count + channels:
            room |= (_CLIPPED - samples[at]) | (_CLIPPED + samples[at])
            at += 1
        if room < 0:
            clipped += 1
    return clipped


@micropython.viper
def _parse(fifo: ptr8, samples: ptr32, state: ptr32) -> int:
    at = 0
    out = 0
    loudness = 0
    seen = state[_SEEN]
    slot = state[_SLOT]
    size = state[_SIZE]
    wanted = state[_WANTED]
    if seen:
        for channel in range(6):
            samples[channel] = state[_HALF_SAMPLE + channel]
        loudness = -1
    while at < size:
        # Words of one instant share a two-bit counter; an overrun can orphan one of them.
        tag = fifo[at]
        if tag & 6 != slot:
            slot = tag & 6
            seen = 0
        tag >>= 3
        if tag == _GYRO_TAG or tag == _ACCEL_TAG:  # noqa: SIM109
            x = ((fifo[at + 1] | fifo[at + 2] << 8) ^ 0x8000) - 0x8000
            y = ((fifo[at + 3] | fifo[at + 4] << 8) ^ 0x8000) - 0x8000
            z = ((fifo[at + 5] | fifo[at + 6] << 8) ^ 0x8000) - 0x8000
            channel = out + 3 * tag - 3
            samples[channel] = x
            samples[channel + 1] = y
            samples[channel + 2] = z
            loudness |= (x + 0x4000) | (y + 0x4000) | (z + 0x4000)
            seen |= tag
            if seen == wanted:
                out += 6
                seen = 0
        at += _WORD_BYTES
    if seen:
        for channel in range(6):
            state[_HALF_SAMPLE + channel] = samples[out + channel]
    state[_SEEN] = seen
    state[_SLOT] = slot
    if loudness >> 15:
        return out // 6 + LOUD
    return out // 6
