"""A virtual pod behind a pseudo-terminal, for which every command works as for a real one."""

import os
import secrets
import select
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import IO, Any

import numpy as np

from chairpod.device.pod import Pod
from chairpod.errors import InputError
from chairpod.runtime.job import Job
from chairpod.runtime.launcher import FirmwareCrash, started
from chairpod.settings import for_role
from podref.trace import Trace
from podwire import link

MAX_SPEED = 1e6
_UNREAD_S = 0.5  # what no host reads for this long is dropped, as a board's USB stack does
_STILL_S = 8
_STILL_FLASH_BYTES = 6 << 20  # as on a XIAO ESP32S3
_AT_REST = {
    "accel_g": (0, 0, 1),
    "gyro_dps": (0, 0, 0),
    "mag_ut": (20, 0, -44),
    "force_n": (0,) * 6,
}


@dataclass
class VirtualPod:
    port: str
    ended: threading.Event = field(default_factory=threading.Event)
    """Set when the trace has been played."""
    stopped: threading.Event = field(default_factory=threading.Event)
    """Set if the firmware's process is gone."""
    _until_ms: int = 0

    def advance(self, pod: Pod, seconds: float) -> None:
        """Let that much virtual time pass, to within a second. For a pod at speed 0."""
        self._until_ms += round(1000 * seconds)
        while True:
            reached = pod.request(link.ADVANCE, {"until_ms": self._until_ms})
            if reached["ended"] or reached["elapsed_ms"] > self._until_ms - 1000:
                return
            time.sleep(0.01)


def still_job(role: str, settings: Mapping[str, Any] | None = None) -> Job:
    """A pod that lies level and still for as long as it runs."""
    time_s = np.arange(_STILL_S * 200) / 200
    groups = {
        name: np.tile(np.array(row, dtype=np.float32), (len(time_s), 1))
        for name, row in _AT_REST.items()
    }
    trace = Trace(time_s, groups)
    job = Job.of(trace, role, for_role(role, settings), flash_bytes=_STILL_FLASH_BYTES)
    return replace(job, options={"loop": True})


@contextmanager
def virtual_pod(job: Job, runtime: str = "auto", speed: float = 1.0) -> Iterator[VirtualPod]:
    """Play a job `speed` times faster than real time, or as fast as the computer can."""
    if os.name != "posix":
        raise InputError("A virtual pod needs a pseudo-terminal. Use Linux, macOS or WSL.")
    import tty

    script = "virtual.sim" if job.script == Job.script else job.script
    options = {"pod_id": f"virtual-{secrets.token_hex(6)}", "speed": min(speed, MAX_SPEED)}
    options |= job.options
    master, slave = os.openpty()  # the slave stays open, so that hosts may come and go
    try:
        tty.setraw(slave)
        os.set_blocking(master, False)
        pod = VirtualPod(os.ttyname(slave))
        with started(replace(job, script=script, options=options), runtime) as (process, _):
            assert process.stdin and process.stdout
            _await_serving(process.stdout)
            relays = [
                threading.Thread(target=_to_pod, args=(master, process.stdin, pod)),
                threading.Thread(target=_to_host, args=(process.stdout, master, pod)),
            ]
            try:
                for relay in relays:
                    relay.start()
                yield pod
            finally:
                process.kill()
                for relay in relays:
                    relay.join()
    finally:
        os.close(master)
        os.close(slave)


def _await_serving(output: IO[bytes]) -> None:
    printed = b""
    for line in output:
        if line.strip() == b"serving":
            return
        failed = b"Traceback" in printed and not line.startswith(b" ")
        printed += line
        if failed:
            break
    raise FirmwareCrash(f"The virtual pod did not start:\n{printed.decode(errors='replace')}")


def _to_pod(master: int, pod_input: IO[bytes], pod: VirtualPod) -> None:
    with suppress(OSError):
        while not pod.stopped.is_set():
            data = os.read(master, 4096) if select.select([master], [], [], 0.05)[0] else b""
            while data:
                data = data[os.write(pod_input.fileno(), data) :]


def _to_host(pod_output: IO[bytes], master: int, pod: VirtualPod) -> None:
    patience_s = _UNREAD_S
    for line in pod_output:
        if line.strip() == b"ended":
            pod.ended.set()
            continue
        while line and select.select([], [master], [], patience_s)[1]:
            with suppress(BlockingIOError):
                line = line[os.write(master, line) :]
        patience_s = 0 if line else _UNREAD_S
    pod.stopped.set()
