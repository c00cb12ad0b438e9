"""The frame role

Simulated hand-propelled rolling with a corner, on an emulated core. The figures hold every sensor
in use, the kernels, the loop's turns and logging. `full` adds the proximity sensor, the strap,
sport rows and the nine-axis heading. The magnetometer has no FIFO, so the core wakes for each
sample that it uses.
"""

import numpy as np

from chairpod.synthetic.frame import Magnet, frame_trace, hand_near, with_group
from chairpod.synthetic.imu import Imu
from chairpod.synthetic.ride import Leg, Ride, straight, turn
from podref.trace import Trace
from podwire.setting import Settings
from tools.bench.harness import Bench

_FULL = {"sport": True, "nine_axis": True, "sex": "male", "weight_kg": 75, "age_years": 35}


def measure(bench: Bench) -> None:
    side = straight(10, 1.4, pushing=True)
    plain = frame_trace(Ride.of([Leg(2), side, turn(90, 1.5), side]), Imu(), Magnet())
    full = with_group(plain, "hand_near", hand_near(plain.time_s, plain.time_s > 2))
    full = with_group(full, "heart_bpm", np.full(len(full), 120))
    setups: dict[str, tuple[Trace, Settings, str]] = {
        "frame": (plain, {}, "as it comes"),
        "frame_40hz": (plain, {"magnet_rate_hz": 40}, "with the magnetometer at 40 Hz"),
        "frame_full": (full, _FULL, "with every option"),
    }
    for core in ("cortex-m0", "cortex-m4"):
        heap_bytes = 0
        for name, (trace, settings, how) in setups.items():
            cost = bench.cost(trace, "frame", core, settings)
            heap_bytes += cost.sampling_heap_bytes
            what = f"A second of rolling, {how}"
            bench.record(core, f"{name}_instructions_s", cost.instructions_s, what)
        what = "Heap that frame sampling allocates"
        bench.record(core, "frame_sampling_heap_bytes", heap_bytes, what, at_most=0)
