"""The arm role

Two simulated minutes of pushing, in which the spectrum runs every second, and two of rest, on an
emulated core. The count takes in reading the FIFO, the kernels, logging and the commits.
"""

from dataclasses import replace

from chairpod.synthetic.arm import ACTIGRAPH, ArmRide, Spell
from tools.bench.harness import Bench

_SPELLS = {"pushing": Spell("propel", 120, 1.5, 1.6), "resting": Spell("park", 120)}


def measure(bench: Bench) -> None:
    imu = replace(ACTIGRAPH, rate_hz=52)
    traces = {name: ArmRide.of([spell]).arm_trace(imu) for name, spell in _SPELLS.items()}
    for core in ("cortex-m0", "cortex-m4"):
        heap_bytes = 0
        for name, trace in traces.items():
            cost = bench.cost(trace, "arm", core)
            heap_bytes += cost.sampling_heap_bytes
            bench.record(
                core,
                f"arm_{name}_instructions_s",
                cost.instructions_s,
                f"Instructions a second, arm {name}",
                at_most=1_000_000 if core == "cortex-m0" else None,
            )
        what = "Heap that arm sampling allocates"
        bench.record(core, "arm_sampling_heap_bytes", heap_bytes, what, at_most=0)
