"""Sleep at rest, and wake on motion: a dozing pod only glances at its sensors."""

from micropython import const

from pod import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.recorder import Recorder

_SETTLE_MS = const(30_000)  # by then every role has closed its bouts and windows
_LONGEST_MS = const(900_000)  # then sample for a while, to keep the gyroscope's bias up to date


class Doze:
    def __init__(self) -> None:
        self.dozing = False
        self._run = self._since_tick = -1

    def step(self, recorder: "Recorder", run: int, now: int, allowed: bool) -> None:
        if run != self._run:
            self._run, self._since_tick, self.dozing = run, now, False
        lasted_ms = ticks.diff(now, self._since_tick)
        # Raw capture is for the cross-check, which needs every sample.
        still = allowed and not recorder.settings["raw"] and _still(recorder)
        if not still or (self.dozing and lasted_ms >= _LONGEST_MS):
            self._since_tick = now
            if self.dozing:
                self.dozing = False
                for source in recorder.role.sources:
                    source.wake()
                recorder.step()  # a full FIFO loses its oldest sample with every new one
        elif not self.dozing and lasted_ms >= _SETTLE_MS:
            self.dozing, self._since_tick = True, now
            for source in recorder.role.sources:
                source.doze()


def _still(recorder: "Recorder") -> bool:
    still = True
    for source in recorder.role.sources:
        try:
            if source in recorder.outages or source.stirred():
                still = False
        except OSError:
            still = False  # its next poll fails too, and is logged
    return still
