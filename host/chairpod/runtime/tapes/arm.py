"""What an arm pod's accelerometer plays."""

from chairpod.errors import InputError
from chairpod.runtime.tape import Tape, imu_tape
from podref.trace import Trace
from podwire.setting import Settings


def tapes(trace: Trace, settings: Settings) -> dict[str, Tape]:
    if "published" in (settings["propulsion_method"], settings["activity_method"]):
        raise InputError(
            "An arm pod cannot run the published methods. Use `chairpod analyze --arm` for them."
        )
    return {"imu": imu_tape(trace.only("accel_g"), rate_hz=52)}
