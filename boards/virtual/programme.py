"""A board that plays a few stored clips for weeks, in the order of the job's `programme`.

Time is cut into slots of `slot_ms`, and the programme has a digit for each: the clip that it plays.
Nothing moves in the first `calm_clips`. There the board oversleeps, or a month would take hours.
"""

from virtual.board import Board
from virtual.tape import Tape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual.arena import Arena

_OVERSLEEP = 16
_HELD_SAMPLES = 600  # more than any chip holds


class ClipTape(Tape):
    """Its period is whole microseconds, and divides a slot."""

    def follow(self, programme: bytes, slot_ms: int) -> None:
        self.unplugged = False
        self.index = self._spare_us = 0
        self._programme = programme
        self._period_us = self.period_ns // 1000
        self._slot_samples = 1000 * slot_ms // self._period_us

    def advance(self, span_ms: int) -> None:
        span_us = self._spare_us + 1000 * span_ms
        self.index += span_us // self._period_us
        self._spare_us = span_us % self._period_us

    def seek(self, index: int) -> int:
        if index < self.index - _HELD_SAMPLES:
            self.offset = -1
            return self.index - _HELD_SAMPLES - index
        samples = self._slot_samples
        clip, into = self._programme[index // samples], index % samples
        count = Tape.seek(self, clip * samples + into)
        if self.unplugged:
            self.offset = -1
        return min(count, samples - into)


class ProgrammedBoard(Board):
    tape_class = ClipTape

    def __init__(self, arena: "Arena", job: "dict[str, Any]") -> None:
        self.plugged_in = False
        self.slot = self.slot_ms = 0
        """The time, in integers that stay small: slots, and milliseconds into this one."""
        self.clip_tapes: list[Any] = []
        self._lead_ms: int | None = None
        self._programme = bytes([int(digit) for digit in job["programme"]] + [0] * 100)
        self._slot_length_ms: int = job["slot_ms"]
        self._calm_clips: int = job["calm_clips"]
        self._longest_nap_ms: int = job["longest_nap_ms"]
        super().__init__(arena, job)
        self.clip_tapes = list(self.tapes.values())
        for tape in self.clip_tapes:
            tape.follow(self._programme, self._slot_length_ms)

    def time_ms(self) -> int:
        return self.slot * self._slot_length_ms + self.slot_ms

    def calm_for(self, span_ms: int) -> bool:
        """For no longer than a slot."""
        soon = self.slot + (self.slot_ms + span_ms >= self._slot_length_ms)
        return max(self._programme[self.slot], self._programme[soon]) < self._calm_clips

    def lose_time(self, tick: int, keeps_rtc: bool) -> None:
        self._tick = tick
        if not keeps_rtc:
            self._lead_ms = None

    def sleep_ms(self, span_ms: int) -> None:
        self._tick = (self._tick + span_ms) & 0x3FFFFFFF
        self.slot_ms += span_ms
        while self.slot_ms >= self._slot_length_ms:
            self.slot_ms -= self._slot_length_ms
            self.slot += 1
        for tape in self.clip_tapes:
            tape.advance(span_ms)

    def nap_ms(self, span_ms: int) -> None:
        longer_ms = min(_OVERSLEEP * span_ms, self._longest_nap_ms)
        self.sleep_ms(max(span_ms, longer_ms) if self.calm_for(2 * longer_ms) else span_ms)

    def wait_ms(self, span_ms: int) -> None:
        (self.sleep_ms if self.plugged_in else self.nap_ms)(span_ms)

    def on_usb(self) -> bool:
        return self.plugged_in

    def epoch_ms(self) -> "int | None":
        return None if self._lead_ms is None else self._lead_ms + self.time_ms()

    def set_epoch_ms(self, epoch_ms: int) -> None:
        self._lead_ms = epoch_ms - self.time_ms()
