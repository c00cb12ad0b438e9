"""One run: a role, its sources and its log, from `start` to `finish`."""

from micropython import const

from pod import ticks
from pod.store.log import Log
from podwire.common import GAP, PARTS, START
from podwire.roles import Declarations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.board import BaseBoard
    from pod.roles import BaseRole
    from pod.sensors import Source
    from pod.store.archive import Archive
    from podwire.setting import Settings

_CHECKPOINT_MS = const(55_000)  # so that a power cut costs less than a minute
_FIRST_RETRY_MS = const(250)
_LAST_RETRY_MS = const(8000)


class _Outage:
    def __init__(self, tick: int) -> None:
        self.logged_tick = self.tried_tick = tick
        self.wait_ms = _FIRST_RETRY_MS


class Recorder:
    def __init__(
        self, board: "BaseBoard", archive: "Archive", role: str, chosen: "Settings"
    ) -> None:
        declared = Declarations(role)
        self.settings = declared.complete(chosen)
        self.log = Log(board, archive, declared, self.settings)
        module = getattr(__import__("pod.roles." + role).roles, role)
        self.role: BaseRole = module.Role(board, self.settings, self.log)
        self.outages: dict[Source, _Outage] = {}
        """The sources that have failed, and are being retried."""
        self._board = board
        self._stepped_tick = self._checkpoint_tick = 0

    def start(self) -> None:
        failed = [source for source in self.role.sources if not _started(source)]
        self._stepped_tick = self._checkpoint_tick = self._board.ticks_ms()
        self.log.add(START, self._stepped_tick)
        for source in failed:
            self._fail(source)
        self.log.ration()

    def step(self) -> None:
        """Take all that the sensors have, and commit when it is time. Call every `role.poll_ms`."""
        board, log = self._board, self.log
        now = board.ticks_ms()
        for source in self.role.sources:
            if source in self.outages:
                self._retry(source, now)
                continue
            try:
                more = True
                while more:
                    more = board.poll(source)
                    if log.crowded():
                        log.commit()
            except OSError:
                self._fail(source)
        self._stepped_tick = now
        if ticks.diff(now, self._checkpoint_tick) >= _CHECKPOINT_MS:
            self._checkpoint_tick = now
            self.role.checkpoint()
            if log.due():
                self._commit(False)

    def flush(self) -> None:
        """Put all that is known into the archive, for a download. The run goes on."""
        self.role.checkpoint()
        self._commit(True)

    def finish(self) -> None:
        self.step()
        for source in self.role.sources:
            try:
                if source not in self.outages:
                    source.drain()
            except OSError:
                self._fail(source)
        self.role.finish()
        self.flush()

    def _commit(self, for_reading: bool) -> None:
        for source in self.role.sources:
            if source in self.outages:
                self._log_outage(source)
            else:
                source.checkpoint()
        self.log.commit(for_reading)

    def _fail(self, source: "Source") -> None:
        self.outages[source] = _Outage(self._stepped_tick)
        self.log.fault(source.part, "no_answer")

    def _retry(self, source: "Source", now: int) -> None:
        outage = self.outages[source]
        if ticks.diff(now, outage.tried_tick) < outage.wait_ms:
            return
        outage.tried_tick, outage.wait_ms = now, min(2 * outage.wait_ms, _LAST_RETRY_MS)
        if _started(source):
            self._log_outage(source)
            self.log.fault(source.part, "recovered")
            del self.outages[source]

    def _log_outage(self, source: "Source") -> None:
        outage, now = self.outages[source], self._board.ticks_ms()
        duration_ms = ticks.diff(now, outage.logged_tick)
        self.log.add(GAP, outage.logged_tick, duration_ms, PARTS.index(source.part))
        outage.logged_tick = now


def _started(source: "Source") -> bool:
    try:
        source.start()
    except OSError:
        return False
    return True
