"""The host's orientation filter

The float reference and `vqf`'s batch update, each over the same ten simulated minutes at 200 Hz,
and each at its best of three. The reference is timed once Numba has compiled it.
"""

import numpy as np
from vqf import VQF

from chairpod.synthetic.imu import Imu, wheel_trace
from chairpod.synthetic.ride import Leg, Ride
from podref import attitude
from tools.bench.harness import Bench


def measure(bench: Bench) -> None:
    trace = wheel_trace(Ride.of([Leg(10), Leg(50, 1.2, 5, pushing=True)] * 10), Imu(rate_hz=200))
    gyro_rad_s = np.radians(trace["gyro_dps"], dtype=float)
    accel_m_s2 = 9.80665 * trace["accel_g"].astype(float)
    ours_s = bench.seconds(lambda: list(attitude.follow(trace, wheel_radius_m=0.3)))
    theirs_s = bench.seconds(lambda: VQF(trace.period_s).updateBatch(gyro_rad_s, accel_m_s2))
    theirs_ns = 1e9 * theirs_s / len(trace)
    ours_ns = 1e9 * ours_s / len(trace)
    bench.record(
        "host", "orientation_sample_ns", ours_ns, "Time a sample", at_most=round(theirs_ns)
    )
    bench.record("host", "vqf_sample_ns", theirs_ns, "The same for vqf")
