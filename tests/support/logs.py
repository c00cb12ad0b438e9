"""A log on a board with nothing but flash and a clock, in this process."""

from chairpod.dump import Dump
from chairpod.dump.image import log_of_image
from pod.store.archive import Archive
from pod.store.log import Log
from podwire.common import START
from podwire.roles import Declarations
from virtual.arena import Arena
from virtual.board import Board
from virtual.flash import BLOCK_BYTES


class RamArena(Arena):
    def __init__(self, size):
        self.data = bytearray(size)

    def read(self, offset, buffer):
        buffer[:] = self.data[offset : offset + len(buffer)]

    def write(self, offset, data):
        self.data[offset : offset + len(data)] = data


class BareLog:
    def __init__(self, blocks=64, first_tick=0, role="wheel", **settings):
        self.arena = RamArena(blocks * BLOCK_BYTES)
        job = {"pod_id": "bare", "notes": [], "tapes": {}, "fitting": "", "erase_ms": 0}
        job |= {"flash_at": 0, "flash_blocks": blocks, "first_tick": first_tick}
        self.board = Board(self.arena, job)
        self.board.play()
        self.declared = Declarations(role)
        self.settings = self.declared.complete(settings)
        self.boot()

    def boot(self):
        self.board.power_on()
        self.archive = Archive(self.board)
        self.log = Log(self.board, self.archive, self.declared, self.settings)
        self.add(START)
        self.log.ration()

    def add(self, record, *fields, after_ms=0):
        self.board.sleep_ms(after_ms)
        self.log.add(record, self.board.ticks_ms(), *fields)

    def dump(self):
        data = log_of_image(bytes(self.arena.data), "bare.pod")
        return Dump.parse(data, "bare.pod", whole=False)

    def column(self, record, field):
        return [value for run in self.dump().runs for value in run.table(record)[field].tolist()]
