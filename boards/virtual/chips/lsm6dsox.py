"""An LSM6DSOX with its FIFO, clock trim and clipping (ST's DS12814 and AN5272).

Its tape has accelerometer counts at 16 g, after gyroscope counts at 2,000 degrees a second if
there are any. A slower data rate than the tape's gives the mean of the samples that it spans.
"""

import micropython
from micropython import const

from pod.viper import ptr8, ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from virtual.tape import Tape

ADDRESS = 0x6A

_FIFO_CTRL3 = const(0x09)
_FIFO_CTRL4 = const(0x0A)
_WHO_AM_I = const(0x0F)
_CTRL1_XL = const(0x10)
_CTRL2_G = const(0x11)
_CTRL3_C = const(0x12)
_CTRL9_XL = const(0x18)
_STATUS_REG = const(0x1E)
_OUTX_L_G = const(0x22)
_OUTX_L_A = const(0x28)
_FIFO_STATUS1 = const(0x3A)
_FIFO_STATUS2 = const(0x3B)
_INTERNAL_FREQ_FINE = const(0x63)
_FIFO_DATA_OUT_TAG = const(0x78)

# Any other register is read-only, reserved or not imitated, so writing to it is a mistake.
_WRITABLE = (_FIFO_CTRL3, _FIFO_CTRL4, _CTRL1_XL, _CTRL2_G, _CTRL3_C, _CTRL9_XL)
_FIFO_WORDS = const(512)
_ACCEL_GAINS = (8, 1, 4, 2)  # by FS_XL: 2, 16, 4 and 8 g
_GYRO_GAINS = (8, 4, 2, 1)  # by FS_G: 250, 500, 1,000 and 2,000 degrees a second

# The state opens with six sums: gyroscope, then accelerometer.
_GAINS = const(6)  # of each sensor; 0 while it is not batched
_WIDTH = const(8)
_SPAN = const(9)
_SUMMED = const(10)
_OLDEST = const(11)
_WORDS = const(12)
_OVERRUN = const(13)
_SLOT = const(14)


class Lsm6dsox:
    def __init__(self, tape: "Tape", trim: int = 0) -> None:
        self._tape = tape
        self._trim = trim
        self._registers = bytearray(128)
        self._fifo = bytearray(7 * _FIFO_WORDS)
        self._state = zeros(15)
        self.reset()

    def reset(self) -> None:
        """As after power-on, a brown-out or SW_RESET."""
        self._registers[:] = bytes(128)
        self._registers[_WHO_AM_I] = 0x6C
        self._registers[_CTRL3_C] = 0x04
        self._registers[_CTRL9_XL] = 0xE0
        self._registers[_INTERNAL_FREQ_FINE] = self._trim & 0xFF
        self._next = self._tape.index + 1
        self._unread = False
        self._configure()

    def read(self, register: int, buffer: bytearray) -> None:
        self._catch_up()
        registers, state = self._registers, self._state
        counts_up = registers[_CTRL3_C] >> 2 & 1
        if register == _FIFO_DATA_OUT_TAG and counts_up:
            _pop(self._fifo, state, buffer, len(buffer))
            return
        if _STATUS_REG <= register < _OUTX_L_A + 6:
            self._show_newest()
        words = state[_WORDS]
        overrun = 0x48 if words == _FIFO_WORDS else 0x08
        registers[_FIFO_STATUS1] = words & 0xFF
        registers[_FIFO_STATUS2] = words >> 8 | (overrun if state[_OVERRUN] else 0)
        for index in range(len(buffer)):
            buffer[index] = registers[register + index * counts_up]
            if register + index * counts_up == _FIFO_STATUS2:
                state[_OVERRUN] = 0

    def write(self, register: int, data: bytes) -> None:
        self._catch_up()
        for index in range(len(data)):
            if register + index not in _WRITABLE:
                raise ValueError(f"a write to register {register + index:#x}")
            self._registers[register + index] = data[index]
        if self._registers[_CTRL3_C] & 1:
            self.reset()
        self._configure()

    def _show_newest(self) -> None:
        """The output registers hold what last went into the FIFO."""
        registers, state = self._registers, self._state
        sensors = 2 if state[_GAINS] else 1
        registers[_STATUS_REG] = 2 * sensors - 1 if self._unread else 0
        for age in range(sensors if self._unread else 0):
            word = 7 * (state[_OLDEST] + state[_WORDS] - 1 - age & _FIFO_WORDS - 1)
            for byte in range(6):
                registers[(_OUTX_L_G if age else _OUTX_L_A) + byte] = self._fifo[word + 1 + byte]
        self._unread = False

    def _configure(self) -> None:
        registers, state = self._registers, self._state
        accel, gyro, batching = registers[_CTRL1_XL], registers[_CTRL2_G], registers[_FIFO_CTRL3]
        code, storing = batching & 15, registers[_FIFO_CTRL4] & 7 == 6
        state[_WIDTH] = self._tape.width
        state[_GAINS] = state[_GAINS + 1] = state[_SPAN] = 0
        if not storing:
            state[_WORDS] = state[_OVERRUN] = 0
        elif code and code == accel >> 4:
            state[_GAINS + 1] = _ACCEL_GAINS[accel >> 2 & 3]
            if batching >> 4 == gyro >> 4 == code:
                state[_GAINS] = 16 if gyro & 2 else _GYRO_GAINS[gyro >> 2 & 3]
            period_us = 150 << 10 - code  # 6,667 Hz at code 10
            tape_period_us = self._tape.period_ns // 1000
            state[_SPAN] = (period_us + tape_period_us // 2) // tape_period_us
            if not state[_SPAN]:
                raise ValueError("the tape is slower than the data rate")

    def _catch_up(self) -> None:
        tape = self._tape
        if not self._state[_SPAN]:
            self._next = tape.index + 1
        while self._next <= tape.index:
            count = min(tape.seek(self._next), tape.index + 1 - self._next)
            if tape.offset >= 0:
                _push(self._fifo, self._state, tape.data, tape.offset, count)
                self._unread = True
            self._next += count


@micropython.viper
def _push(fifo: ptr8, state: ptr32, data: ptr8, at: int, count: int):
    while count:
        count -= 1
        axis = 6 - state[_WIDTH]
        while axis < 6:
            state[axis] = state[axis] + ((data[at] | data[at + 1] << 8) ^ 0x8000) - 0x8000
            at += 2
            axis += 1
        span = state[_SUMMED] + 1
        state[_SUMMED] = span
        if span < state[_SPAN]:
            continue
        state[_SUMMED] = 0
        state[_SLOT] = state[_SLOT] + 1 & 3
        sensor = 0
        while sensor < 2:
            gain = state[_GAINS + sensor]
            out = 7 * (state[_OLDEST] + state[_WORDS] & _FIFO_WORDS - 1)
            if gain:
                if state[_WORDS] == _FIFO_WORDS:
                    state[_OLDEST] = state[_OLDEST] + 1 & _FIFO_WORDS - 1
                    state[_OVERRUN] = 1
                else:
                    state[_WORDS] = state[_WORDS] + 1
                tag = sensor + 1 << 3 | state[_SLOT] << 1
                fifo[out] = tag | (tag >> 4 ^ tag >> 3 ^ tag >> 2 ^ tag >> 1) & 1
            axis = 3 * sensor
            while axis < 3 * sensor + 3:
                value = (state[axis] * gain + (span >> 1)) // span
                state[axis] = 0
                axis += 1
                if value > 32767:
                    value = 32767
                elif value < -32768:
                    value = -32768
                if gain:
                    fifo[out + 1] = value & 0xFF
                    fifo[out + 2] = value >> 8 & 0xFF
                    out += 2
            sensor += 1


@micropython.viper
def _pop(fifo: ptr8, state: ptr32, out: ptr8, size: int):
    # A burst wraps from the last output register to the tag. An empty FIFO repeats stale words.
    at = 0
    while at < size:
        word = 7 * state[_OLDEST]
        end = word + 7
        while word < end and at < size:
            out[at] = fifo[word]
            word += 1
            at += 1
        if state[_WORDS]:
            state[_WORDS] = state[_WORDS] - 1
            state[_OLDEST] = state[_OLDEST] + 1 & _FIFO_WORDS - 1
