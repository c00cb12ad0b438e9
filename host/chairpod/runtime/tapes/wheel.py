"""What the virtual board plays to a wheel pod."""

from chairpod.runtime.tape import Tape, imu_tape
from podref.trace import Trace
from podwire.setting import Settings


def tapes(trace: Trace, settings: Settings) -> dict[str, Tape]:
    return {"imu": imu_tape(trace)}
