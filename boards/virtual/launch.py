"""Where every runtime starts: run the job's script, and print what it returns."""

import json
import sys

from virtual.arena import Arena, FileArena


def launch(arena: Arena) -> None:
    job = arena.job()
    __import__(job["script"])
    print("result", json.dumps(sys.modules[job["script"]].main(arena, job)))


def from_file(path: str) -> None:
    launch(FileArena(path))
