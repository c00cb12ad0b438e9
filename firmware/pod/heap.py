"""The garbage collector, where it is MicroPython's."""

import gc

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
