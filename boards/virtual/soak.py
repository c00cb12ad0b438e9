"""The whole firmware on a programmed board, doing and suffering what `tools.soak` says.

Each line of input is the JSON of a method's name and arguments. Each line of output is the JSON of
a word, the time and some values: any news, and last of all `done` with the method's result.
"""

import gc
import json
import sys
from binascii import hexlify, unhexlify

from pod import ticks
from pod.app import App
from pod.care import Care
from pod.link import Carrier
from virtual.flash import BLOCK_BYTES
from virtual.programme import ProgrammedBoard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual.arena import Arena

_BALLAST = "/ballast"
_MESSAGES_AT_ONCE = 8
_PLUGS = 200
_LEAP_MS = 15_000  # between the glances of a dozing pod, while nothing is about to move
_DEEP_FROM_MS = 30_000  # of a doze; the last movement has been committed by then
_DEEP_UNTIL_MS = 875_000  # then it is soon to wake by itself, and needs its FIFO to reach back


def _say(board: ProgrammedBoard, word: str, *values: "Any") -> None:
    print(json.dumps((word, board.time_ms()) + values))


def _plug_holes() -> None:
    """With garbage. Each call seeks its frame from the heap's first hole on, which takes long."""
    for _ in range(_PLUGS):
        object()


class Witness:
    """A filesystem that reports what goes into the log, so that no firmware need be believed."""

    def __init__(self, board: ProgrammedBoard) -> None:
        self._board, self._fs = board, board.fs

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._fs, name)

    def open(self, path: str, mode: str) -> "Any":
        file = self._fs.open(path, mode)
        watched = path.startswith("/log/") and mode != "rb"
        return _WatchedFile(self._board, file, path.endswith("tail")) if watched else file


class _WatchedFile:
    def __init__(self, board: ProgrammedBoard, file: "Any", tail: bool) -> None:
        self._board, self._file, self._tail, self._data = board, file, tail, b""

    def __enter__(self) -> "_WatchedFile":
        return self

    def write(self, data: bytes) -> None:
        self._data += data
        self._file.write(data)

    def __exit__(self, failure: "Any", *_: "Any") -> None:
        word = "torn"  # it may be there or not
        try:
            self._file.close()
            if not failure and self._board.flash.powered:
                word = "tail" if self._tail else "committed"
        finally:
            _say(self._board, word, hexlify(self._data).decode())


class Mailbox(Carrier):
    usb = True

    def __init__(self, board: ProgrammedBoard) -> None:
        self.requests: list[bytes] = []
        self.sent: list[str] = []
        self._flash = board.flash

    def receive(self) -> "bytes | None":
        return self.requests.pop(0) if self.requests else None

    def send(self, message: bytes) -> None:
        if self._flash.powered:
            self.sent.append(hexlify(message).decode())


class Soak:
    def __init__(self, arena: "Arena", job: "dict[str, Any]") -> None:
        self._board = board = ProgrammedBoard(arena, job)
        self._mailbox = Mailbox(board)
        self._app: App | None = None
        self._leapt = False
        self._aftermath: tuple[Any, ...] = ()
        App(board, [self._mailbox], Care(board)).settings.save(job["role"], job["settings"])

    def run(self, slot: int, slot_ms: int) -> None:
        """Until that time."""
        board, flash, tidied = self._board, self._board.flash, -1
        while board.slot < slot or (board.slot == slot and board.slot_ms < slot_ms):
            app = self._app or self._boot()
            if app:
                app.step()
                if flash.powered:
                    self._wait(app, may_leap=board.slot < slot - 1)
            if not flash.powered:
                self._black_out()
            if tidied != board.slot:
                tidied = board.slot
                _plug_holes()

    def exchange(self, requests: "list[str]") -> "list[str]":
        """Some of the replies. With none, it has no more to say."""
        mailbox = self._mailbox
        mailbox.requests += [unhexlify(request) for request in requests]
        mailbox.sent = []
        while (mailbox.requests or mailbox.replies) and len(mailbox.sent) < _MESSAGES_AT_ONCE:
            self._board.sleep_ms(2)
            if app := self._app or self._boot():
                app.step()
            if not self._board.flash.powered:
                self._black_out()
        return mailbox.sent

    def plug(self, plugged_in: bool) -> None:
        self._board.plugged_in = plugged_in
        self._mailbox.replies = None

    def cut(self, operations: int, *aftermath: "Any") -> None:
        """Lose power within the flash operation after so many more, or with -1 at once."""
        self.settle()
        self._aftermath = aftermath
        self._board.flash.cut_at = self._board.flash.operations + operations
        if operations < 0:
            self.settle()

    def settle(self) -> None:
        """A cut that still waits for its operation comes now."""
        if self._aftermath:
            self._black_out()

    def fill(self, free_bytes: int) -> None:
        """Switch off, and leave only so much room, as a user's own files might."""
        self.settle()
        self._retire()
        board = self._board
        board.power_on()
        with board.fs.open(_BALLAST, "wb"):
            pass
        blocks = board.fs.statvfs("/")[3] - free_bytes // BLOCK_BYTES
        with board.fs.open(_BALLAST, "wb") as file:
            for _ in range(blocks):
                file.write(bytes(BLOCK_BYTES - 16))

    def bus(self, broken: bool) -> None:
        board = self._board
        board.i2c.broken = broken
        for tape in board.clip_tapes if board.channels else ():
            tape.unplugged = broken

    def brown_out(self) -> None:
        for chip in self._board.i2c.chips.values():
            chip.reset()

    def stall(self, span_ms: int) -> None:
        self._board.sleep_ms(span_ms)

    def heap_bytes(self) -> int:
        gc.collect()
        return gc.mem_alloc()

    def finish(self) -> int:
        """Returns the count of erases."""
        self._report_error()
        return sum(self._board.flash.erases)

    def _wait(self, app: App, may_leap: bool) -> None:
        board, doze = self._board, app.care._doze
        deep = _DEEP_FROM_MS < ticks.diff(board.ticks_ms(), doze._since_tick) < _DEEP_UNTIL_MS
        if self._leapt and not doze.dozing:
            _say(board, "overslept", _LEAP_MS)  # noise woke it, and it logs the leap as a gap
        self._leapt = may_leap and doze.dozing and deep and board.calm_for(2 * _LEAP_MS)
        if self._leapt:
            board.sleep_ms(_LEAP_MS)
        else:
            app.wait()

    def _boot(self) -> "App | None":
        board = self._board
        board.power_on()
        board.fs = Witness(board)
        try:
            app = self._app = App(board, [self._mailbox], Care(board))
        except OSError:
            if board.flash.powered:
                raise
            return None
        _say(board, "boot", board.ticks_ms())
        app.begin_run()
        return app

    def _black_out(self) -> None:
        board = self._board
        off_ms, tick, keeps_rtc = self._aftermath
        _say(board, "cut", not board.flash.powered)
        self._retire()
        self._aftermath, board.flash.cut_at, board.flash.powered = (), -1, True
        board.sleep_ms(off_ms)
        board.lose_time(tick, keeps_rtc)

    def _retire(self) -> None:
        self._report_error()
        _say(self._board, "off")
        self._app = self._mailbox.replies = None
        self._mailbox.requests = []
        self.brown_out()

    def _report_error(self) -> None:
        if self._app and self._app.error and self._board.flash.powered:
            _say(self._board, "error", self._app.error)


def main(arena: "Arena", job: "dict[str, Any]") -> None:
    soak = Soak(arena, job)
    job.clear()
    while line := sys.stdin.readline():
        name, *arguments = json.loads(line)
        _say(soak._board, "done", getattr(soak, name)(*arguments))
