"""Events into the payload of a block, without allocating. docs/log-format.md gives the bytes."""

import micropython
from micropython import const

from pod.viper import ptr8, ptr32, zeros
from podwire.schema import MAX_FIELDS, TICK_BITS, TOTAL, WRAP_BITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from podwire.schema import Record

_CAPACITY_BYTES = const(1792)
_LONGEST_EVENT_BYTES = const(48)

# A type's memory: this heading, then a cell for its time and one for each field.
_ID = const(0)
_CELLS = const(1)
_USED = const(2)
_HEADING = const(3)
_CODING = const(0)
_SIGN_BIT = const(1)
_VALUE = const(2)
_STEP = const(3)
_CELL = const(4)

_PLAIN = const(0)
_TOTAL = const(2)


class Encoder:
    def __init__(self, records: "tuple[Record, ...]") -> None:
        self.values = zeros(1 + MAX_FIELDS)
        """The event to `put`: milliseconds since the block was begun, then its fields."""
        self.size = 0
        self.dropped = False
        self._numbers = zeros(2 + MAX_FIELDS)
        self._payload = bytearray(_CAPACITY_BYTES)
        self._memories = {record.id: _memory(record) for record in records}
        self._last_id = 0

    def put(self, id: int) -> None:
        if self.size > _CAPACITY_BYTES - _LONGEST_EVENT_BYTES:
            self.dropped = True
            return
        repeat = id == self._last_id
        self._last_id = id
        count = _encode(self.values, self._memories[id], self._numbers, repeat)
        self.size = _varints(self._numbers, count, self._payload, self.size)

    def payload(self, age_ms: int) -> bytes:
        """All that was put, for a block that was begun `age_ms` ago."""
        age, self._numbers[0] = bytearray(5), age_ms
        size = _varints(self._numbers, 1, age, 0)
        return bytes(age[:size]) + memoryview(self._payload)[: self.size]

    def clear(self) -> None:
        self.size = self._last_id = 0
        for memory in self._memories.values():
            memory[_USED] = 0


def _memory(record: "Record") -> ptr32:
    cells = [(TOTAL, TICK_BITS)] + [(field.coding, WRAP_BITS) for field in record.fields]
    memory = zeros(_HEADING + _CELL * len(cells))
    memory[_ID], memory[_CELLS] = record.id, len(cells)
    for index, (coding, bits) in enumerate(cells):
        memory[_HEADING + _CELL * index + _CODING] = coding
        memory[_HEADING + _CELL * index + _SIGN_BIT] = 1 << bits - 1
    return memory


def _varints(numbers: ptr32, count: int, out: ptr8, at: int) -> int:
    for index in range(count):
        value = numbers[index]
        while value > 0x7F:
            out[at] = value & 0x7F | 0x80
            value >>= 7
            at += 1
        out[at] = value
        at += 1
    return at


@micropython.viper
def _encode(values: ptr32, memory: ptr32, numbers: ptr32, repeat: bool) -> int:
    count = 0
    cell = _HEADING
    index = 0
    while index < memory[_CELLS]:
        # What is stored: the value, its change, or the change in that, wrapped to its bits.
        value = values[index]
        stored = value
        sign = memory[cell + _SIGN_BIT]
        if memory[cell + _CODING] == _PLAIN:
            sign = 1 << 29
        elif memory[_USED]:
            step = (value - memory[cell + _VALUE]) & (2 * sign - 1)
            stored = step - memory[cell + _STEP]
            if memory[cell + _CODING] == _TOTAL:
                memory[cell + _STEP] = step
        else:
            memory[cell + _STEP] = 0
        memory[cell + _VALUE] = value
        stored = ((stored & (2 * sign - 1)) ^ sign) - sign
        stored = (stored << 1) ^ (stored >> 31)

        # A type that comes again on time needs one byte for both its tag and its time.
        if index == 0:
            if repeat and stored < 1 << 28:
                stored = stored << 1 | 1
            else:
                numbers[0] = memory[_ID] << 1
                count = 1
        numbers[count] = stored
        count += 1
        cell += _CELL
        index += 1
    memory[_USED] = 1
    return count
