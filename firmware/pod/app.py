"""The pod's loop: sample, take care, answer the hosts, wait. It outlives its own faults."""

import micropython
from micropython import const

from pod import heap, ticks
from pod.link import Refusal
from pod.link.handler import Handler
from pod.recorder import Recorder
from pod.store.archive import Archive
from pod.store.retention import Retention
from pod.store.settings import PodSettings
from podwire.roles import Declarations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pod.board import BaseBoard
    from pod.care import Care
    from pod.link import Carrier
    from podwire.setting import Settings

_EARLY_POLL_MS = const(20)
_ACTIVE_WAIT_MS = const(5)
_IDLE_WAIT_MS = const(250)
_FIRST_RETRY_MS = const(500)
_LAST_RETRY_MS = const(60_000)  # each retry may cost a flash erase
_RESET_DELAY_MS = const(200)  # for the last reply to leave
_CTRL_C = const(3)


class App:
    def __init__(self, board: "BaseBoard", carriers: "list[Carrier]", care: "Care") -> None:
        self.board = board
        self.care = care
        self.archive = Archive(board)
        self.settings = PodSettings(board.fs, self.archive)
        self.retention = Retention(board, self.archive)
        self.link = Handler(self, carriers)
        self.recorder: Recorder | None = None
        """None while the pod has no role, and for a while after a crash."""
        self.error = ""
        """The last unexpected exception."""
        self._loaded_role = ""
        self._has_run = self._reset_wanted = False
        self._trial_ms = 0
        self._retry_ms = _FIRST_RETRY_MS
        self._retry_tick: int | None = None
        self._sampled_tick = 0
        self._error_tick: int | None = None

    def run(self) -> None:
        """Until Ctrl-C. The link raises that between two turns, so that it tears no commit."""
        micropython.kbd_intr(-1)
        try:
            self.begin_run()
            while True:
                self.step()
                self.wait()
        finally:
            self.end_run()
            micropython.kbd_intr(_CTRL_C)
            for carrier in self.link.carriers:
                carrier.close()

    def step(self) -> None:
        self.sample()
        try:
            self.care.step(self)
            self.retention.make_room()
        except Exception as error:
            self._note(error)
        for carrier in self.link.carriers:
            try:
                self.link.serve(carrier)
            except Exception as error:
                carrier.replies = None
                self._note(error)

    def sample(self) -> None:
        now, recorder = self.board.ticks_ms(), self.recorder
        if recorder is None:
            self._resume(now)
            return
        # A busy link turns the loop far more often than most sensors need.
        if 0 <= ticks.diff(now, self._sampled_tick) < min(recorder.role.poll_ms, _EARLY_POLL_MS):
            return
        self._sampled_tick = now
        try:
            recorder.step()
        except Exception as error:
            self._crash(error)
        if self._trial_ms and recorder.log.uptime_ms() >= self._trial_ms:
            self.renew_run()

    def wait(self) -> None:
        for carrier in self.link.carriers:
            if carrier.replies and not carrier.busy():
                return
        span_ms = _IDLE_WAIT_MS
        if self.recorder:
            taken_ms = max(0, ticks.diff(self.board.ticks_ms(), self._sampled_tick))
            span_ms = max(0, self.recorder.role.poll_ms - taken_ms)
        if self.link.active():
            self.board.wait_ms(min(span_ms, _ACTIVE_WAIT_MS))
            return
        try:
            self.care.rest(self, span_ms)
        except Exception as error:
            self._note(error)
            self.board.wait_ms(span_ms)

    def begin_run(self, chosen: "Settings | None" = None) -> bool:
        """With the stored settings, unless others are given. False if it could not."""
        role, self._retry_tick = self.settings.role, None
        if not role or not self.load_role(role):
            return False
        heap.collect_every(heap.LOADING_GARBAGE_BYTES)
        try:
            self._begin(role, self.settings.chosen if chosen is None else chosen)
            self._has_run = True
        except Exception as error:
            self._crash(error)
            # What fitted before has been crowded out by splinters, which only a reset clears.
            self._reset_wanted = self._has_run and type(error) is MemoryError
        heap.collect_every(-1)
        return self.recorder is not None

    def end_run(self) -> None:
        if self.recorder:
            self._guarded(self.recorder.finish)
        self._drop_run()

    def renew_run(self, chosen: "Settings | None" = None) -> bool:
        self.end_run()
        return self.begin_run(chosen)

    def load_role(self, role: str) -> bool:
        """Note that a role's code takes up heap. Only a reset gives that back for another."""
        self._loaded_role = self._loaded_role or role
        self._reset_wanted = self._reset_wanted or role != self._loaded_role
        return not self._reset_wanted

    def flush(self) -> None:
        if self.recorder:
            self._guarded(self.recorder.flush)

    def make_room(self) -> None:
        self.retention.make_room()
        if self.recorder:
            self.recorder.log.ration()

    def tell_time(self, epoch_ms: int) -> None:
        if self.recorder:
            self.recorder.log.set_clock(epoch_ms, "host")
        self.board.set_epoch_ms(epoch_ms)

    def configure(self, role: str, chosen: "Settings", trial_ms: int = 0) -> None:
        """Begin a run with these settings. Those of a trial are not stored, and expire."""
        settings, unchanged = self.settings, self._runs_with(role, chosen)
        if role != settings.role:
            if trial_ms:
                raise Refusal("a trial cannot change its role")
            settings.save(role, chosen)
            self.renew_run()
            return
        try:
            begun = unchanged or self.renew_run(chosen)
            if not begun and (trial_ms or not self._reset_wanted):
                raise Refusal("it cannot log with those settings: " + self.error)
            if not trial_ms and chosen != settings.chosen:
                settings.save(role, chosen)
        except Exception:
            self.renew_run()
            raise
        recorder = self.recorder
        self._trial_ms = recorder.log.uptime_ms() + trial_ms if recorder and trial_ms else 0

    def erase(self) -> None:
        """Begin a new run too, so that no total of the old one is left."""
        if not self.renew_run():
            self.archive.begin_run()
        self.retention.erase()
        self.make_room()

    def _runs_with(self, role: str, chosen: "Settings") -> bool:
        """Refuses settings that the role does not admit."""
        try:
            complete = Declarations(role).complete(chosen)
        except ValueError as error:
            raise Refusal(str(error))
        for key in chosen:
            if key not in complete:
                raise Refusal(f"its firmware has no setting {key}")
        return self.recorder is not None and self.recorder.settings == complete

    def _begin(self, role: str, chosen: "Settings") -> None:
        recorder = self.recorder = Recorder(self.board, self.archive, role, chosen)
        recorder.start()
        self._sampled_tick = ticks.add(self.board.ticks_ms(), -_EARLY_POLL_MS)
        epoch_ms = self.board.epoch_ms()
        if epoch_ms is not None:
            recorder.log.set_clock(epoch_ms, "board")
        if self.settings.damaged:
            self.settings.damaged = False
            recorder.log.fault("settings", "damaged")

    def _resume(self, now: int) -> None:
        if self._reset_wanted:
            self.board.sleep_ms(_RESET_DELAY_MS)
            self.board.restart()
            # Only a virtual board gets here.
            self._has_run, self._reset_wanted, self._loaded_role = False, False, ""
            self.begin_run()
        elif self._retry_tick is not None and ticks.diff(now, self._retry_tick) >= 0:
            self.begin_run()

    def _guarded(self, work: "Callable[[], None]") -> None:
        try:
            work()
        except Exception as error:
            self._crash(error)

    def _crash(self, error: Exception) -> None:
        """The role's state can no longer be trusted: keep what it logged, and begin anew soon."""
        self._error_tick = None
        self._note(error)
        if recorder := self.recorder:
            if recorder.log.uptime_ms() > _LAST_RETRY_MS:
                self._retry_ms = _FIRST_RETRY_MS
            for rescue in (recorder.role.finish, recorder.role.checkpoint, recorder.log.commit):
                try:
                    rescue()
                except Exception:
                    pass
        self._drop_run()
        self._retry_tick = ticks.add(self.board.ticks_ms(), self._retry_ms)
        self._retry_ms = min(2 * self._retry_ms, _LAST_RETRY_MS)

    def _drop_run(self) -> None:
        """The collector takes any number that looks like a pointer for one, and a run's parts all
        lead to each other. Taken apart, they cannot all be kept by one such number."""
        recorder, self.recorder, self._trial_ms = self.recorder, None, 0
        for part in recorder.role.sources + (recorder.role, recorder.log) if recorder else ():
            for name in list(part.__dict__):
                setattr(part, name, None)

    def _note(self, error: Exception) -> None:
        """A fault that comes with every turn is logged once a minute."""
        self.error = repr(error)[:120]
        now, last = self.board.ticks_ms(), self._error_tick
        if self.recorder and (last is None or not 0 <= ticks.diff(now, last) < _LAST_RETRY_MS):
            self._error_tick = now
            self.recorder.log.fault("firmware", "crashed")
