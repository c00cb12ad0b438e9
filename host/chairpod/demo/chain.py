"""The whole chain for one role of the outing: recording, firmware, dump."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from chairpod.demo.outing import START_S, Outing, Recording
from chairpod.dump import Dump, read_dump
from chairpod.progress import Progress
from chairpod.readers import write_trace
from chairpod.runtime.replay import replay

LABEL = "A simulated outing"


class Played(NamedTuple):
    dump: Dump
    truth: dict[str, float]


def play(outing: Outing, role: str, folder: Path, runtime: str, progress: Progress) -> Played:
    """Leaves the role's recording and its dump in the folder."""
    recording: Recording = import_module(f"chairpod.demo.{role}").recording(outing)
    trace = replace(recording.trace, time_s=recording.trace.time_s + START_S, clock="utc")
    write_trace(trace, folder / f"{role}.csv")
    if recording.init:
        write_trace(recording.init, folder / f"{role}-init.csv")
    settings = recording.settings | {"label": LABEL}
    dump = replay(
        trace, role, settings, raw=True, init=recording.init, runtime=runtime, progress=progress
    )
    dump.save(folder / f"{role}.pod")
    return Played(read_dump(folder / f"{role}.pod"), recording.truth)
