"""Counting instructions on an emulated core, whose clock QEMU advances by a fixed step for each."""

from time import ticks_cpu, ticks_diff

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

TICKS_AN_INSTRUCTION = 3.2


def instructions(work: "Callable[[], object]") -> float:
    """Of one call of `work`, less those of calling a function that does nothing."""
    return (_ticks(work) - _ticks(lambda: None)) / TICKS_AN_INSTRUCTION


def _ticks(work: "Callable[[], object]") -> int:
    start = ticks_cpu()
    work()
    return ticks_diff(ticks_cpu(), start)
