"""The seat role

Five simulated minutes on an emulated core, once sitting still and once mostly leaning. A sample is
24 ADC readings, the kernels, the loop's turns, logging and its share of the commits. The time that
a real ADC takes to convert is left out.
"""

from chairpod.synthetic.postures import Pose, Postures
from chairpod.synthetic.protocols import lean
from chairpod.synthetic.seat import Seat, Session
from podwire.roles.seat import RATE_HZ
from tools.bench.harness import Bench

_SITTINGS = {
    "upright": [Pose(300)],
    "leaning": [Pose(25), *[lean((1, 0), 0.8, 50), Pose(5)] * 5],
}


def measure(bench: Bench) -> None:
    for core in ("cortex-m0", "cortex-m4"):
        heap_bytes = 0
        for name, poses in _SITTINGS.items():
            cost = bench.cost(Session(Seat(), Postures.of(poses)).trace, "seat", core)
            heap_bytes += cost.sampling_heap_bytes
            bench.record(
                core,
                f"seat_{name}_sample_instructions",
                cost.instructions_s / RATE_HZ,
                f"One seat sample, {name}",
                at_most=15_000 if core == "cortex-m0" else None,
            )
        what = "Heap that seat sampling allocates"
        bench.record(core, "seat_sampling_heap_bytes", heap_bytes, what, at_most=0)
