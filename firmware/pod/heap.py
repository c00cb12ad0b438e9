"""Giving heap back: the garbage collector, where it is MicroPython's, and spent modules."""

import gc
import sys

LOADING_GARBAGE_BYTES = 8192
"""What is loaded amid more garbage than this splinters the heap."""

_MICROPYTHON = hasattr(gc, "mem_free")


def collect_every(garbage_bytes: int) -> None:
    """Now, and after so much more. With -1, only when the heap is full."""
    if _MICROPYTHON:
        gc.collect()
        gc.threshold(garbage_bytes)


def free_heap_bytes() -> "int | None":
    if not _MICROPYTHON:
        return None
    gc.collect()
    return gc.mem_free()


def unload(name: str) -> None:
    """A module's code goes once nothing else refers to it. The next import loads it anew."""
    del sys.modules[name]
    package, _, module = name.rpartition(".")
    if package in sys.modules:
        setattr(sys.modules[package], module, None)  # a deleted entry keeps its value
        delattr(sys.modules[package], module)
