"""The whole firmware, unplugged and unattended: what keeps the chip awake in each second."""

import gc
from time import ticks_cpu, ticks_diff

from mat import Channel  # type: ignore[import-not-found]
from meter import TICKS_AN_INSTRUCTION
from metered import MeteredBoard, Uncounted

from pod import ticks
from pod.app import App
from pod.care import Care
from pod.link.serial import Serial

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual.arena import Arena

_CONVERSIONS_A_SECOND = 4 * 4  # of each channel


class Pin:
    def __init__(self) -> None:
        self.value = abs  # about as dear as the real method, which is C too


class NappingBoard(MeteredBoard):
    naps = 0

    def on_usb(self) -> bool:
        return False

    def nap_ms(self, span_ms: int) -> None:
        start = ticks_cpu()
        self.naps += 1
        self.sleep_ms(span_ms)
        if self.naps % 64 == 0:
            gc.collect()  # the garbage is that of the virtual clock
        Uncounted.ticks += ticks_diff(ticks_cpu(), start)


def main(arena: "Arena", job: "dict[str, Any]") -> "list[dict[str, Any]]":
    board: Any = NappingBoard(arena, job)
    board.i2c, board.flash.arena = Uncounted(board.i2c), Uncounted(arena)
    selects = (Pin(), Pin(), Pin())
    board.channels = [Channel(Uncounted(each).read_uv, Pin(), selects) for each in board.channels]
    care = Care(board)
    care._attended_tick = ticks.add(board.ticks_ms(), -3_600_000)
    app = App(board, [Serial()], care)
    app.settings.save(job["role"], job["settings"])
    app.begin_run()
    board.play()
    return [_run(app, board, span_s) for span_s in job["spans_s"]]


def _run(app: App, board: "Any", span_s: int) -> "dict[str, Any]":
    began_ms, naps, erases = board.elapsed_ms, board.naps, sum(board.flash.erases)
    counted = Uncounted.bus_bytes = 0
    dozing = True
    while board.elapsed_ms < began_ms + 1000 * span_s:
        Uncounted.ticks, start = 0, ticks_cpu()
        app.step()
        app.wait()
        counted += ticks_diff(ticks_cpu(), start) - Uncounted.ticks
        dozing = dozing and app.care._doze.dozing
    if app.error:
        raise RuntimeError(app.error)
    seconds = (board.elapsed_ms - began_ms) / 1000
    return {
        "dozing": dozing,
        "instructions": counted / TICKS_AN_INSTRUCTION / seconds,
        "naps": (board.naps - naps) / seconds,
        "bus_bytes": Uncounted.bus_bytes / seconds,
        "conversions": len(board.channels) * _CONVERSIONS_A_SECOND,
        "erases": (sum(board.flash.erases) - erases) / seconds,
    }
