"""The hardware-in-the-loop bench: a recording through a pod's own processor, then checked."""

from __future__ import annotations

import struct
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO
from xml.etree import ElementTree

from chairpod.analysis.comparison import Comparison, check
from chairpod.device.pod import Pod
from chairpod.dump import Dump
from chairpod.errors import InputError, PodUnreachable
from chairpod.files import replacing
from chairpod.progress import Progress, silent
from chairpod.runtime import sources
from chairpod.runtime.job import FLASH_BLOCK_BYTES, Job
from chairpod.runtime.replay import replay_job
from podref.trace import Trace
from podwire import link
from podwire.link import feeding

MAX_DURATION_S = 86_400


@dataclass(frozen=True)
class Benched:
    dump: Dump
    """With raw samples, as they arrived."""
    comparisons: list[Comparison]
    samples: int
    sample_us: float
    """The pod's time for one: driver, kernels, logging and raw capture. No bus, and no flash."""
    longest_step_ms: float
    free_heap_bytes: int | None
    """With the imitation chips loaded too. None on CPython."""
    took_s: float

    def figures(self) -> dict[str, float | None]:
        keys = ("samples", "sample_us", "longest_step_ms", "free_heap_bytes")
        return {key: getattr(self, key) for key in keys}


def pod_files() -> sources.Files:
    """The imitation chips, which a pod imports only for a bench."""
    files = sources.package_files(sources.BOARDS / "virtual")
    wanted = ("__init__", "arena", "bench", "board", "bus", "flash", "stopwatch", "tape")
    return {
        name: path
        for name, path in files.items()
        if path.parent.name in ("chips", "fittings")
        or (name.count("/") == 1 and path.stem in wanted)
    }


def bench(
    pod: Pod,
    trace: Trace,
    role: str,
    settings: Mapping[str, Any] | None = None,
    *,
    init: Trace | None = None,
    progress: Progress = silent,
) -> Benched:
    """The pod's own log pauses meanwhile, and gets nothing of the recording."""
    if trace.duration_s > MAX_DURATION_S:
        raise InputError(f"{trace.name} lasts over a day, too long for a bench. Use a part of it.")
    job = replay_job(trace, role, settings, raw=True, init=init, flash_bytes=FLASH_BLOCK_BYTES)
    began_s = time.monotonic()
    with TemporaryDirectory(prefix="chairpod-") as folder:
        path = replace(job, options={"flash_blocks": 0}).write(Path(folder) / "arena").path
        with path.open("rb") as arena:
            try:
                log, result = _feed(pod, arena, progress)
            except OSError as error:
                raise pod.unreachable() from error
            except KeyboardInterrupt:
                pod.send(link.STATUS, b"{}")  # so that it logs again at once
                raise
    pod.tell_time()
    dump = Dump.parse(log, trace.name, whole=False)
    if dump.unsound_blocks or sum(map(len, dump.logs.values())) != result["blocks"]:
        raise PodUnreachable(f"The link to {pod.name} lost part of the bench. Try another cable.")
    samples = _samples(job)
    return Benched(
        dump,
        check(dump),
        samples,
        result["busy_us"] / samples,
        result["longest_step_us"] / 1000,
        result["free_heap_bytes"],
        time.monotonic() - began_s,
    )


def write_junit(benched: Benched, path: Path) -> None:
    """A test case for each comparison, and the figures as properties."""
    about, rows = benched.dump.abouts[0], benched.comparisons
    failures = sum(not row.agrees for row in rows)
    counts = {"tests": str(len(rows)), "failures": str(failures), "errors": "0", "skipped": "0"}
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root, "testsuite", counts, name="chairpod bench", time=f"{benched.took_s:.3f}"
    )
    properties = ElementTree.SubElement(suite, "properties")
    facts = {"recording": benched.dump.name, "pod": about.pod, "board": about.board}
    for name, value in (facts | benched.figures()).items():
        text = "".join(letter if letter.isprintable() else "?" for letter in str(value))
        ElementTree.SubElement(properties, "property", name=name, value=text)
    for row in rows:
        case = ElementTree.SubElement(suite, "testcase", classname=about.role, name=row.quantity)
        if not row.agrees:
            message = f"pod {row.pod:g}, reference {row.reference:g}, tolerance {row.tolerance:g}"
            ElementTree.SubElement(case, "failure", message=message)
    ElementTree.indent(root)
    with replacing(path) as scratch:
        ElementTree.ElementTree(root).write(scratch, encoding="utf-8", xml_declaration=True)


def _feed(pod: Pod, arena: BinaryIO, progress: Progress) -> tuple[bytes, dict[str, Any]]:
    """Read the arena to the pod as it asks, until it is done. Returns its log and its result."""
    log, fed_bytes = bytearray(), 0
    tape_bytes = max(1, arena.seek(0, 2) - 2 * FLASH_BLOCK_BYTES)
    pod.send(link.BENCH, b"{}")
    while reply := pod.reply(3 * pod.patience_s):
        if reply.code != link.DATA:
            return bytes(log), pod.result(reply)
        kind, body = reply.body[:1], reply.body[1:]
        if kind == feeding.BENCH_BLOCK:
            log += body
        elif kind == feeding.BENCH_NEED:
            offset, size = struct.unpack(feeding.NEED, body)
            arena.seek(offset)
            pod.send(link.FEED, body + arena.read(size).ljust(size, b"\0"), fresh=False)
            fed_bytes += size
            progress(min(1.0, fed_bytes / tape_bytes))
    raise pod.unreachable()


def _samples(job: Job) -> int:
    """Of its fastest sensor."""
    return max(1, *(sum(len(rows) for _, rows in tape.stretches()) for tape in job.tapes.values()))
