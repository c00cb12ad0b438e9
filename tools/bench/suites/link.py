"""The whole pod's heap, and what a download costs

Each role logs two minutes of the demo on the emulated Cortex-M0+, with the loop, its care, the
serial link and BLE loaded as on a Pico W; the frame pod also looks for its strap. A host asks for
status and live values, downloads over BLE and over USB, and changes a setting. The live heap,
loaded code included, is weighed after a collection at every write to the flash, the port and the
radio, and while Adafruit's library is at work. Left out are the imitation chips and flash, the
board's own modules, and the Bluetooth stack's own buffers. Raw capture is off. A download's bytes
are those of all ATT packets in both directions between bleak and the firmware on bumble's link,
with their L2CAP headers, from connecting to hanging up.
"""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

from chairpod.demo.outing import Outing
from chairpod.device import Pod, connect
from chairpod.device.ble.pairing import pair
from chairpod.device.download import download
from chairpod.device.pod import Refused
from chairpod.runtime.job import Job
from chairpod.runtime.replay import replay_job
from podwire import ROLES, link
from tools.bench.harness import Bench
from tools.radio.air import Air
from tools.radio.computer import Computer, computer
from tools.radio.pod import WirelessPod, wireless_pod
from tools.radio.stack import BTSTACK, NIMBLE, Make

HEAP_BUDGET_BYTES = 100 * 1024
_HEAP_SCRIPT = Path(__file__).parent.parent / "onpod" / "heap.py"
_REPORT = 127
_PLAYED_S = 120
_NO_EXTRAS = {"heart_strap": False, "proximity": False}
_PLAINER_FRAMES = (
    ("default_frame", "Peak heap of a frame pod without strap and hand sensor", _NO_EXTRAS),
    ("least_frame", "The same, without gyroscope either", _NO_EXTRAS | {"gyroscope": False}),
)


def measure(bench: Bench) -> None:
    resets = 0
    for role in ROLES:
        heap = weigh(role, bench.scratch)
        resets += heap["needs_reset"]
        bench.record(
            "cortex-m0",
            f"{role}_heap_peak_bytes",
            heap["peak_bytes"],
            f"Peak heap of the {role} pod",
            at_most=HEAP_BUDGET_BYTES,
        )
    bench.record(
        "cortex-m0", "heap_without_role_bytes", heap["without_role_bytes"], "Heap before any role"
    )
    bench.record("cortex-m0", "ble_heap_bytes", heap["ble_bytes"], "Of that, BLE")
    for key, what, settings in _PLAINER_FRAMES:
        (bench.scratch / key).mkdir()
        peak_bytes = weigh("frame", bench.scratch / key, **settings)["peak_bytes"]
        bench.record("cortex-m0", f"{key}_heap_peak_bytes", peak_bytes, what)
    what = "Roles that take a reset to find heap for new settings"
    bench.record("cortex-m0", "roles_reset_for_settings", resets, what)
    for mtu, least in ((247, 90), (23, None)):
        percent = _log_percent(mtu, bench.scratch / f"{mtu}.pod")
        what = f"Log data in a download at MTU {mtu}"
        bench.record("link", f"log_at_mtu_{mtu}_percent", percent, what, at_least=least)


def weigh(role: str, scratch: Path, **settings: Any) -> dict[str, Any]:
    if role == "frame":
        settings = {"heart_strap_id": "C0:00:00:00:00:01"} | settings
    job = replace(_job(role, **settings), script="heap", modules={"heap.py": _HEAP_SCRIPT})
    job = replace(job, settings=job.settings | settings)  # even against what the recording has
    with _paired(job, BTSTACK, "cortex-m0", scratch) as (sim, _, name):
        wired = Pod(sim, 60)
        with connect(ble=name) as pod:
            for _ in range(4):
                sim.run(_PLAYED_S / 4)
                pod.live()
            download(pod, scratch / f"{role}.pod")
        download(wired, scratch / f"{role}-wired.pod")
        if error := wired.status()["error"]:
            raise RuntimeError(f"The {role} pod met {error}")
        settings = wired.settings()[1] | {"label": "A label of ordinary length"}
        with suppress(Refused):
            wired.request(link.CONFIGURE, {"role": role, "settings": settings})
        # A real board then resets, which clears the heap. This one cannot.
        error = wired.status()["error"]
        if error and "MemoryError" not in error:
            raise RuntimeError(f"The {role} pod met {error}")
        return wired.request(_REPORT) | {"needs_reset": bool(error)}


def _log_percent(mtu: int, path: Path) -> float:
    with _paired(_job("wheel", raw=True), NIMBLE, "micropython", path.parent) as (sim, host, name):
        sim.run(_PLAYED_S)
        host.mtu = mtu
        with connect(ble=name) as pod:
            new_bytes = download(pod, path).new_bytes
        return 100 * new_bytes / host.air_bytes


@contextmanager
def _paired(
    job: Job, make: Make, runtime: str, scratch: Path
) -> Iterator[tuple[WirelessPod, Computer, str]]:
    with (
        patch.dict(os.environ, XDG_CONFIG_HOME=str(scratch)),
        closing(Air()) as air,
        wireless_pod(air, job, make, runtime) as sim,
        computer(air) as host,
    ):
        yield sim, host, pair(Pod(sim, 60), unencrypted=True).name


def _job(role: str, **settings: Any) -> Job:
    recording = import_module(f"chairpod.demo.{role}").recording(Outing())
    trace = recording.trace.rows(recording.trace.time_s < _PLAYED_S)
    settings = recording.settings | settings
    return replay_job(trace, role, settings, init=recording.init, flash_bytes=848 * 1024)
