"""Where every runtime starts: run the job's script, and print what it returns."""

import gc
import json
import sys

from virtual.arena import Arena, FileArena

GARBAGE_BYTES = 8192  # code that is loaded amid more garbage than this splinters the heap


def launch(arena: Arena) -> None:
    job = arena.job()
    if sys.implementation.name == "micropython" and gc.mem_free() < 1_000_000:
        gc.threshold(GARBAGE_BYTES)
    __import__(job["script"])
    print("result", json.dumps(sys.modules[job["script"]].main(arena, job)))


def from_file(path: str) -> None:
    launch(FileArena(path))
