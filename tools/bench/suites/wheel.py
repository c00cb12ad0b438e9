"""The wheel role

The filters take 96 simulated samples of a rolling wheel on an emulated core, eight to a call as on
a pod, with the call counted. The float filter is ours, written as such filters usually are, and
runs in the same process. A whole sample is the mean over a simulated minute of pushing and
turning: reading the FIFO, the kernels, logging and the commits, without the imitation chip.

A typical day is 90 bouts, 1.6 km and 54 minutes of rolling. A sixth of that is replayed, and so is
half an hour of rest; their blocks are scaled up to 24 hours.
"""

import numpy as np

from chairpod.runtime.replay import replay
from chairpod.synthetic import days
from chairpod.synthetic.imu import Imu, wheel_trace
from chairpod.synthetic.ride import Leg, Ride
from podwire import blocks
from tools.bench.harness import Bench

_RATE_HZ = 6667 / 64
_SHARE = 6


def measure(bench: Bench) -> None:
    legs = [Leg(12, 1.1, 2, pushing=True), Leg(3, 0.8, 30, pushing=True)] * 4
    trace = wheel_trace(Ride.of(legs), Imu(rate_hz=_RATE_HZ, vibration_g=0.03))
    counts = np.hstack([trace["gyro_dps"] / 0.07, trace["accel_g"] / 0.000488])[:96]
    for core in ("cortex-m0", "cortex-m4"):
        m0 = core == "cortex-m0"
        cost = bench.on_core("filters", core, samples=np.rint(counts).astype(int).tolist())
        whole = bench.cost(trace, "wheel", core)
        for key, value, what, at_most in (
            ("madgwick_instructions", cost["madgwick"], "Madgwick update", 3100),
            (
                "madgwick_single_instructions",
                cost["madgwick_single"],
                "The same, one to a call",
                None,
            ),
            ("madgwick_float_instructions", cost["float"], "The same in floats", None),
            ("madgwick_float_heap_bytes", cost["float_heap"], "Heap that that allocates", None),
            ("smooth_instructions", cost["smooth"], "Update of the smooth filter", None),
            ("wheel_sample_instructions", whole.instructions / len(trace), "Whole sample", 10_000),
        ):
            bench.record(core, key, round(value), what, at_most=at_most if m0 else None)
        heap_bytes = whole.sampling_heap_bytes / len(trace)
        bench.record(core, "wheel_sample_heap_bytes", heap_bytes, "Heap a sample", at_most=0)

    rolling_bytes = _logged_bytes(days.everyday(days.BOUTS // _SHARE))
    resting_bytes = _logged_bytes(Ride.of([Leg(1900)]))
    day_bytes = _SHARE * rolling_bytes + 48 * resting_bytes
    bench.record("flash", "wheel_day_bytes", day_bytes, "A typical day of events", at_most=25_000)


def _logged_bytes(ride: Ride) -> int:
    """Of the blocks of events, but for the last, which ending the run adds."""
    (log,) = replay(wheel_trace(ride, Imu(vibration_g=0.01)), "wheel").logs.values()
    found = [block for block in log.values() if block.kind == blocks.EVENTS]
    return sum(len(block.payload) + blocks.OVERHEAD_BYTES for block in found[:-1])
