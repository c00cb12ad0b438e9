"""The driver against FIFO words that the imitation chip never makes."""

import struct

import pytest

from pod.drivers.lsm6dsox import BATCH, LOUD, Lsm6dsox

GYRO, ACCEL, TIMESTAMP = 1, 2, 4


class Bus:
    def __init__(self, address=0x6A, identity=0x6C):
        self.address, self.identity = address, identity
        self.fifo = b""

    def readfrom_mem_into(self, address, register, buffer):
        if address != self.address:
            raise OSError(19)
        if register == 0x78:
            buffer[:], self.fifo = self.fifo[: len(buffer)], self.fifo[len(buffer) :]
        else:
            buffer[0] = self.identity if register == 0x0F else 0

    def writeto_mem(self, address, register, data):
        assert address == self.address


def word(tag, number):
    return struct.pack("<B3h", tag << 3 | number % 4 << 1, number, -tag, 100 * tag)


def sample(number):
    return [number, -GYRO, 100, number, -ACCEL, 200]


def read_all(words):
    bus = Bus(0x6B)
    chip = Lsm6dsox(bus, 104, True)
    chip.start(lambda span_ms: None)
    bus.fifo, found = b"".join(words), []
    while len(bus.fifo) >= 14 * BATCH:
        count = chip.read_batch() % LOUD
        found += [list(chip.samples[6 * index : 6 * index + 6]) for index in range(count)]
    return found


@pytest.mark.parametrize("order", [(GYRO, ACCEL), (ACCEL, GYRO)])
@pytest.mark.parametrize("stray", [[], [word(ACCEL, 3)], [word(GYRO, 3)], [word(TIMESTAMP, 0)]])
def test_words_pair_up_across_reads_whatever_comes_first(order, stray):
    found = read_all(stray + [word(tag, number) for number in range(24) for tag in order])
    assert found == [sample(number) for number in range(24 - len(stray))]


def test_another_chip_at_its_address_is_not_taken_for_it():
    with pytest.raises(OSError, match="no LSM6DSOX"):
        Lsm6dsox(Bus(identity=0x69), 104, True).start(lambda span_ms: None)
