"""The whole pod's heap, and what a download costs

Each role logs two minutes of the demo on the emulated Cortex-M0+, with the loop, its care and the
serial link loaded, while a host asks for status and live values, changes a setting and downloads.
The live heap, loaded code included, is weighed after a collection at every write to the flash and
to the port. The imitation chips and flash are left out, and so are a real board's own module and
BLE. A download's bytes are those of its BLE packets in both directions, with their ATT and L2CAP
headers.
"""

import time
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from chairpod.demo.outing import Outing
from chairpod.device import Pod, connect
from chairpod.device.download import download
from chairpod.device.sim import virtual_pod
from chairpod.device.transport import Transport
from chairpod.runtime.job import Job
from chairpod.runtime.replay import replay_job
from podwire import ROLES
from podwire.link import packets
from tools.bench.harness import Bench

HEAP_BUDGET_BYTES = 100 * 1024
_HEAP_SCRIPT = Path(__file__).parent.parent / "onpod" / "heap.py"
_REPORT = 127
_PLAYED_S = 120
_L2CAP_HEADER_BYTES = 4


@dataclass
class _OnAir:
    """Counts what a transport's messages would come to over BLE."""

    transport: Transport
    mtu: int
    air_bytes: int = 0

    def __getattr__(self, name: str) -> Any:
        return getattr(self.transport, name)

    def send(self, message: bytes) -> None:
        self._count(message)
        self.transport.send(message)

    def receive(self, timeout_s: float) -> bytes | None:
        message = self.transport.receive(timeout_s)
        self._count(message or b"")
        return message

    def _count(self, message: bytes) -> None:
        header_bytes = packets.ATT_HEADER_BYTES + _L2CAP_HEADER_BYTES
        self.air_bytes += sum(header_bytes + len(part) for part in packets.split(message, self.mtu))


def measure(bench: Bench) -> None:
    for role in ROLES:
        heap = weigh(role, bench.scratch)
        bench.record(
            "cortex-m0",
            f"{role}_heap_peak_bytes",
            heap["peak_bytes"],
            f"Peak heap of a {role} pod",
            at_most=HEAP_BUDGET_BYTES,
        )
    bench.record(
        "cortex-m0", "heap_without_role_bytes", heap["without_role_bytes"], "Heap before any role"
    )
    for mtu, least in ((247, 90), (23, None)):
        percent = _log_percent(mtu, bench.scratch / f"{mtu}.pod")
        what = f"Log data in a download at MTU {mtu}"
        bench.record("link", f"log_at_mtu_{mtu}_percent", percent, what, at_least=least)


def weigh(role: str, scratch: Path, **settings: Any) -> dict[str, Any]:
    job = replace(_job(role, **settings), script="heap", modules={"heap.py": _HEAP_SCRIPT})
    with virtual_pod(job, "cortex-m0") as sim, connect(sim.port) as pod:
        while not pod.request(_REPORT)["ended"]:
            pod.live()
            time.sleep(0.5)
        download(pod, scratch / f"{role}.pod")
        pod.configure({"label": "A label of ordinary length"})
        download(pod, scratch / f"{role}.pod")
        if error := pod.status()["error"]:
            raise RuntimeError(f"The {role} pod met {error}")
        return pod.request(_REPORT)


def _log_percent(mtu: int, path: Path) -> float:
    with virtual_pod(_job("wheel", raw=True), "micropython", 0) as sim, connect(sim.port) as wired:
        sim.advance(wired, _PLAYED_S)
        on_air = _OnAir(wired.transport, mtu)
        pod = Pod(on_air)
        pod.greet()
        return 100 * download(pod, path).new_bytes / on_air.air_bytes


def _job(role: str, **settings: Any) -> Job:
    recording = import_module(f"chairpod.demo.{role}").recording(Outing())
    trace = recording.trace.rows(recording.trace.time_s < _PLAYED_S)
    settings = recording.settings | settings
    return replay_job(trace, role, settings, init=recording.init, flash_bytes=848 * 1024)
