"""What the suites measure with, and where they put their figures."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from chairpod.runtime.job import Job
from chairpod.runtime.launcher import run
from chairpod.runtime.replay import replay_job
from chairpod.settings import for_role
from podref.trace import Trace

ROOT = Path(__file__).parent.parent.parent
DATA = Path(os.environ.get("CHAIRPOD_DATA", ROOT.parent / "shared" / "data"))
_ONPOD = {path.name: path for path in Path(__file__).with_name("onpod").glob("*.py")}

# A child inherits the peak memory of the process that forks it, so a small one must do that.
_MEASURED = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss * 1024)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Figure(NamedTuple):
    group: str
    key: str
    value: float
    what: str
    at_most: float | None
    at_least: float | None

    @property
    def missed(self) -> bool:
        too_high = self.at_most is not None and self.value > self.at_most
        return too_high or (self.at_least is not None and self.value < self.at_least)


class Cost(NamedTuple):
    """Of a role's whole run, without the imitation chips and flash."""

    duration_s: float
    instructions: int
    """Reading the sensors, the kernels, logging and the commits."""
    sampling_heap_bytes: int
    """Allocated on the sampling path, which runs unlocked here so that it can be counted."""
    steps: int
    """Turns of the loop, each of which wakes the core."""
    bus_bytes: int
    erases: int

    @property
    def instructions_s(self) -> float:
        return self.instructions / self.duration_s


class Usage(NamedTuple):
    seconds: float
    peak_bytes: int


@dataclass
class Bench:
    scratch: Path
    """An empty folder, removed afterwards."""
    figures: list[Figure] = field(default_factory=list)

    def record(
        self,
        group: str,
        key: str,
        value: float,
        what: str,
        *,
        at_most: float | None = None,
        at_least: float | None = None,
    ) -> None:
        """`build/bench.json` gets `value` under `group`, then `key`, which ends in its unit."""
        rounded = round(value) if abs(value) >= 1000 or value % 1 == 0 else float(f"{value:.4g}")
        self.figures.append(Figure(group, key, rounded, what, at_most, at_least))

    def on_core(self, script: str, core: str, job: Job | None = None, **options: Any) -> Any:
        """What `main(arena, job)` of a module in `onpod` returns."""
        job = job or Job("wheel", for_role("wheel", {}))
        modules, options = job.modules | _ONPOD, job.options | options
        return run(replace(job, script=script, modules=modules, options=options), core).result

    def cost(
        self, trace: Trace, role: str, core: str, settings: Mapping[str, Any] | None = None
    ) -> Cost:
        job = replay_job(trace, role, settings, flash_bytes=848 * 1024)
        return Cost(trace.duration_s, **self.on_core("metered", core, job))

    def python(self, *arguments: object, repeats: int = 1) -> Usage:
        """The best of some runs of a fresh interpreter, as in `python("-m", "chairpod", "-h")`."""
        command = [sys.executable, "-c", _MEASURED, sys.executable, *map(str, arguments)]
        usages = []
        for _ in range(repeats):
            done = subprocess.run(command, capture_output=True, text=True)
            if done.returncode:
                raise RuntimeError(done.stderr)
            seconds, peak_bytes = done.stdout.split()
            usages.append(Usage(float(seconds), int(peak_bytes)))
        return min(usages)

    def seconds(self, work: Callable[[], object], repeats: int = 3) -> float:
        """The best of some calls."""
        times_s = []
        for _ in range(repeats):
            start_s = time.perf_counter()
            work()
            times_s.append(time.perf_counter() - start_s)
        return min(times_s)
