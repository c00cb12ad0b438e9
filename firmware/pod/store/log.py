"""The log of one run: roles add to it in RAM, and the loop commits it in batches.

As the flash fills, raw capture stops first, and then all events but the running totals. Nothing
is ever overwritten.
"""

from micropython import const

from pod import heap, ticks
from pod.store.encoder import Encoder
from pod.viper import ptr32, zeros
from podwire import blocks
from podwire.common import CLOCK, CLOCKS, FAULT, PARTS, PROBLEMS, START
from podwire.schema import MAX_FIELDS, TOTALS_SUFFIX

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.board import BaseBoard
    from pod.store.archive import Archive, Entry
    from pod.store.capture import Capture
    from podwire.roles import Declarations
    from podwire.schema import Record
    from podwire.setting import Settings

_EVENT_BLOCK_BYTES = const(1280)
_RAW_COMMIT_BYTES = const(4000)
_HEARTBEAT_MS = const(900_000)  # an empty block says that the pod was watching
_FULL_HEARTBEAT_MS = const(3_600_000)

_RESERVE_BYTES = const(49_152)  # for totals, settings and a firmware update
_FLOOR_BYTES = const(24_576)
_LOWEST_FLOOR_BYTES = const(12_288)  # for a start or a clock, which the tail would not keep
_RAW_RESERVE_BYTES = const(524_288)  # three weeks of events; a quarter of a smaller flash
_DAY_MS = const(86_400_000)

_LOGGED = const(1)
_HELD_BACK = const(2)


class _NoCapture:
    """Stands in for `Capture` unless raw samples are wanted, so that its code takes no heap."""

    on = False

    def add(self, samples: ptr32, count: int, tick: int, period_us: int) -> None:
        pass


class Log:
    def __init__(
        self, board: "BaseBoard", archive: "Archive", declared: "Declarations", settings: "Settings"
    ) -> None:
        from pod.store.about import description

        heap.unload("pod.store.about")
        self.full = False
        self._board = board
        self._archive = archive
        self._raw = self._raw_wanted = settings["raw"]
        self._encoder = Encoder(declared.records)
        self._captures: list[Capture] = []
        self._pending: list[Entry] = []
        self._pending_bytes = 0
        self._totals = {
            record.id: zeros(2 + MAX_FIELDS)  # its state, its tick, its fields
            for record in declared.records
            if record.name.endswith(TOTALS_SUFFIX)
        }
        self._tail_stale = self._failed = False
        self._base_tick = board.ticks_ms()
        self._base_ms = self._committed_ms = 0
        self._epoch_ms: int | None = None
        self._floor_bytes = _LOWEST_FLOOR_BYTES
        archive.begin_run(description(archive.log_id, board, declared, settings))

    def add(
        self,
        record: "Record",
        tick: int,
        a: int = 0,
        b: int = 0,
        c: int = 0,
        d: int = 0,
        e: int = 0,
        f: int = 0,
        g: int = 0,
        h: int = 0,
    ) -> None:
        """Log an event with its fields in order. Allocates nothing."""
        values = self._encoder.values
        values[0] = ticks.diff(tick, self._base_tick)
        values[1], values[2] = a, b
        values[3], values[4] = c, d
        values[5], values[6] = e, f
        values[7], values[8] = g, h
        if not self.full or record is START or record is CLOCK or record is FAULT:
            self._encoder.put(record.id)
        if record.id in self._totals:
            self._remember_totals(record.id, tick)

    def capture(self, stream_id: int, stride: int = 0) -> "Capture | _NoCapture":
        if not self._raw_wanted:
            return _NoCapture()
        from pod.store.capture import Capture

        self._captures.append(Capture(stream_id, stride))
        return self._captures[-1]

    def fault(self, part: str, problem: str) -> None:
        self.add(FAULT, self._board.ticks_ms(), PARTS.index(part), PROBLEMS.index(problem))

    def set_clock(self, epoch_ms: int, source: str) -> None:
        """Record the time now, in milliseconds since 1970."""
        now = self._board.ticks_ms()
        self.add(CLOCK, now, epoch_ms // _DAY_MS, epoch_ms % _DAY_MS, CLOCKS.index(source))
        self._epoch_ms = None if source == "own" else epoch_ms - self.uptime_ms()
        self._floor_bytes = _LOWEST_FLOOR_BYTES

    def epoch_ms(self) -> "int | None":
        return None if self._epoch_ms is None else self._epoch_ms + self.uptime_ms()

    def second_of_day(self) -> "int | None":
        epoch_ms = self.epoch_ms()
        return None if epoch_ms is None else epoch_ms % _DAY_MS // 1000

    def uptime_ms(self) -> int:
        return self._uptime_at(self._board.ticks_ms())

    def crowded(self) -> bool:
        """Make room for the next poll. True if that takes a commit."""
        for capture in self._captures:
            if capture.ready:
                self._take(capture)
        if self._failed:
            return False  # try again with the next regular commit, not with every poll
        return self._encoder.size >= _EVENT_BLOCK_BYTES or self._pending_bytes >= _RAW_COMMIT_BYTES

    def due(self) -> bool:
        """Whether there is anything to commit."""
        return bool(self._encoder.size or self._raw or self._tail_stale) or self._heartbeat_due()

    def commit(self, for_reading: bool = False) -> None:
        """Write everything. If the flash fails, the events stay in RAM for the next attempt."""
        for capture in self._captures:
            while self._take(capture):
                pass
        try:
            self._write(for_reading)
        except OSError:
            if not self._failed:
                self.fault("flash", "no_answer")
            self._failed = True
        else:
            if self._failed:
                self.fault("flash", "recovered")
            self._failed = False
        self._pending, self._pending_bytes = [], 0
        if self._encoder.dropped and not self._failed:
            self._encoder.dropped = False
            self.fault("flash", "overrun")
        self.ration()

    def ration(self) -> None:
        """Stop or resume what is logged, by the room that is left."""
        free_bytes = self._archive.free_bytes
        raw_reserve_bytes = min(_RAW_RESERVE_BYTES, self._archive.total_bytes // 4)
        if self._raw and free_bytes < _RESERVE_BYTES + raw_reserve_bytes:
            self._raw = False
            self.fault("flash", "raw_stopped")
        elif free_bytes > 2 * _RESERVE_BYTES + raw_reserve_bytes:
            self._raw = self._raw_wanted
        for capture in self._captures:
            capture.on = self._raw
        if not self.full and free_bytes < _RESERVE_BYTES:
            self.full = True
            self.fault("flash", "full")
        elif self.full and free_bytes > _RESERVE_BYTES + _FLOOR_BYTES // 2:
            self.full = False
            self.fault("flash", "recovered")

    def _write(self, for_reading: bool) -> None:
        encoder, now = self._encoder, self._board.ticks_ms()
        wanted = for_reading or encoder.size > 0 or self._heartbeat_due()
        append = not self.full or (wanted and self._archive.free_bytes >= self._floor_bytes)
        if not append:
            encoder.clear()
        self._put_totals(_HELD_BACK)
        now_ms = self._uptime_at(now)
        payload = encoder.payload(ticks.diff(now, self._base_tick))
        if append:
            self._archive.append(self._pending + [(blocks.EVENTS, now_ms, payload)])
            self._floor_bytes = _FLOOR_BYTES
            for totals in self._totals.values():
                totals[0] = min(totals[0], _LOGGED)
            encoder.clear()
            self._put_totals(_LOGGED)
            self._archive.carry = encoder.payload(0) if encoder.size else b""
        else:
            self._archive.set_tail(now_ms, payload)
        if append or wanted:
            self._committed_ms = now_ms
        encoder.clear()
        self._base_tick, self._base_ms, self._tail_stale = now, now_ms, False

    def _remember_totals(self, id: int, tick: int) -> None:
        totals, values = self._totals[id], self._encoder.values
        totals[0], totals[1] = _HELD_BACK if self.full else _LOGGED, tick
        for index in range(MAX_FIELDS):
            totals[2 + index] = values[1 + index]
        self._tail_stale = self.full

    def _put_totals(self, state: int) -> None:
        values = self._encoder.values
        for id, totals in self._totals.items():
            if totals[0] == state:
                values[:] = totals[1:]
                # Through a long rest it follows at a distance, or the ticks would wrap past it.
                values[0] = max(ticks.diff(totals[1], self._base_tick), -4 * _DAY_MS)
                totals[1] = ticks.add(self._base_tick, values[0])
                self._encoder.put(id)

    def _take(self, capture: "Capture") -> bool:
        taken = capture.take()
        if taken and not self._failed:
            self._pending.append((blocks.RAW, max(0, self._uptime_at(taken[0])), taken[1]))
            self._pending_bytes += 64 + len(taken[1])
        return taken is not None

    def _heartbeat_due(self) -> bool:
        longest_ms = _FULL_HEARTBEAT_MS if self.full else _HEARTBEAT_MS
        return self.uptime_ms() - self._committed_ms >= longest_ms

    def _uptime_at(self, tick: int) -> int:
        return self._base_ms + ticks.diff(tick, self._base_tick)
