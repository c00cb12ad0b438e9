"""What a seat pod's force sensors play."""

from dataclasses import replace

import numpy as np

from chairpod.runtime.tape import Tape
from podref.resample import seat_stretches
from podref.trace import Trace
from podwire.roles.seat import COUNTS_PER_N, RATE_HZ
from podwire.setting import Settings


def tapes(trace: Trace, settings: Settings) -> dict[str, Tape]:
    """The very samples that the references see, each stretch moved onto the pod's own grid."""
    origin_s = float(trace.time_s[0])
    times_s, forces = [], []
    for start_s, force in seat_stretches(trace):
        first = round((start_s - origin_s) * RATE_HZ)
        times_s.append(origin_s + (first + np.arange(len(force))) / RATE_HZ)
        forces.append(force.astype(np.float32))
    even = replace(trace, time_s=np.concatenate(times_s), groups={"force_n": np.vstack(forces)})
    tape = Tape.of(even, ["force_n"], RATE_HZ, COUNTS_PER_N, hold=True)
    return {"seat": replace(tape, origin_s=origin_s)}
