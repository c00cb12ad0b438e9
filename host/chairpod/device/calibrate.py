"""Guiding someone through a calibration while the pod records it."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from chairpod.calibration.routine import Routine
from chairpod.device.pod import Pod, Refused
from chairpod.device.transfer import Listing, fetch, list_log
from chairpod.dump import Dump
from chairpod.errors import ChairpodError
from podref.trace import Trace
from podwire.setting import Settings

Guide = Callable[[int, float], None]
"""Called several times a second with the number of the step, from 0, and its share that is done."""

_POLL_S = 0.1
_SPARE_S = 300  # for a slow link; after it a pod whose host has gone drops the trial by itself
_STALLED_S = 3


def calibrate(pod: Pod, routine: Routine, guide: Guide) -> Settings:
    """The settings that were found and stored. After a refusal, the pod is as it was."""
    _, settings = pod.settings()
    try:
        changes = routine.solve(_record(pod, routine, guide), settings)
        pod.configure(changes)
    except BaseException:
        with suppress(ChairpodError):
            pod.configure({})
        raise
    return changes


def _record(pod: Pod, routine: Routine, guide: Guide) -> Trace:
    pod.configure(routine.during | {"raw": True}, trial_s=routine.duration_s + _SPARE_S)
    status = pod.status()
    if status["failed"] or status["full"]:
        cause = (
            "its flash is full. Download it"
            if status["full"]
            else "a sensor does not answer. Check its wires"
        )
        raise Refused(f"{pod.name} cannot be calibrated: {cause}, and try again.")
    _follow(pod, routine, guide, status["run_ms"])
    listing = list_log(pod)
    older = sum(first <= status["sequence"] for first, _ in listing.segments[1:])
    parts: list[bytes] = []
    fetch(pod, Listing(listing.log, listing.sequence, listing.segments[older:]), {}, parts.append)
    raw = Dump.parse(b"".join(parts), pod.name, whole=False).runs[-1].raw
    if raw is None or raw.duration_s < 0.8 * routine.duration_s:
        raise Refused(
            f"{pod.name} did not record the whole calibration. Download it to make room in its "
            "flash, and try again."
        )
    # A pod that captures all the time has more than the routine.
    recent = raw.time_s >= raw.time_s[-1] - (pod.status()["run_ms"] - status["run_ms"]) / 1000 - 1
    return replace(raw.rows(recent), name=f"The recording from {pod.name}")


def _follow(pod: Pod, routine: Routine, guide: Guide, begun_ms: int) -> None:
    """By the pod's clock, so that the steps fit its samples."""
    now_ms, moved_s = begun_ms, time.monotonic()
    for number, (_, seconds) in enumerate(routine.steps):
        guide(number, 0.0)
        while now_ms < begun_ms + 1000 * seconds:
            time.sleep(_POLL_S)
            last_ms, now_ms = now_ms, pod.status()["run_ms"] or 0
            if now_ms > last_ms:
                moved_s = time.monotonic()
            elif now_ms < last_ms or time.monotonic() - moved_s > _STALLED_S:
                raise Refused(f"{pod.name} stopped recording in mid-calibration. Try again.")
            guide(number, min(1.0, (now_ms - begun_ms) / 1000 / seconds))
        begun_ms += round(1000 * seconds)
