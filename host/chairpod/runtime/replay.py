"""The firmware, run over a recording."""

from collections.abc import Mapping
from typing import Any

from chairpod.dump import Dump
from chairpod.dump.image import log_of_image
from chairpod.progress import Progress, silent
from chairpod.roles.preparation import prepared
from chairpod.runtime.job import Job
from chairpod.runtime.launcher import run
from podref.trace import Trace


def replay(
    trace: Trace,
    role: str,
    settings: Mapping[str, Any] | None = None,
    *,
    raw: bool = False,
    init: Trace | None = None,
    runtime: str = "auto",
    progress: Progress = silent,
) -> Dump:
    """The dump that a pod would have made. With `raw`, it keeps the samples too."""
    return dump_of(replay_job(trace, role, settings, raw=raw, init=init), runtime, progress)


def replay_job(
    trace: Trace,
    role: str,
    settings: Mapping[str, Any] | None = None,
    *,
    raw: bool = False,
    init: Trace | None = None,
    **conditions: Any,
) -> Job:
    """`conditions` are further fields of the job, such as its mishaps."""
    trace, complete, notes = prepared(trace, role, settings, init)
    complete["raw"] = complete["raw"] or raw
    return Job.of(trace, role, complete, notes=notes, **conditions)


def dump_of(job: Job, runtime: str = "auto", progress: Progress = silent) -> Dump:
    return Dump.parse(
        log_of_image(run(job, runtime, progress).flash, job.name), job.name, whole=False
    )
