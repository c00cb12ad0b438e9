"""The seat role

Five simulated minutes on an emulated core, once sitting still and once mostly leaning, with the
heap locked. A sample is the role's calls to the six channels, the kernels and the logging of
events. It leaves out what a board does inside a channel: the multiplexer, the ADC and its
oversampling. The figure for a second adds the loop's eight turns and the commits.
"""

import numpy as np

from chairpod.runtime.replay import replay_job
from chairpod.synthetic.postures import Pose, Postures
from chairpod.synthetic.protocols import lean
from chairpod.synthetic.seat import Seat, Session
from tools.bench.harness import Bench

_SITTINGS = {
    "upright": [Pose(300)],
    "leaning": [Pose(25), *[lean((1, 0), 0.8, 50), Pose(5)] * 5],
}


def measure(bench: Bench) -> None:
    traces = {name: Session(Seat(), Postures.of(poses)).trace for name, poses in _SITTINGS.items()}
    for core in ("cortex-m0", "cortex-m4"):
        costs = {
            name: bench.on_core("seat_sample", core, replay_job(trace, "seat"))
            for name, trace in traces.items()
        }
        for name, each in costs.items():
            bench.record(
                core,
                f"seat_{name}_sample_instructions",
                float(np.mean(each)),
                f"A seat sample on average, {name}",
                at_most=15_000 if core == "cortex-m0" else None,
            )
        dearest = max(map(max, costs.values()))
        bench.record(core, "seat_dearest_sample_instructions", dearest, "The dearest seat sample")
    cost = bench.cost(traces["upright"], "seat", "cortex-m0")
    what = "A second of a seat pod, with the loop and the flash"
    bench.record("cortex-m0", "seat_second_instructions", cost.instructions_s, what)
