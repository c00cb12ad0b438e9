"""What the virtual board plays to a frame pod."""

from chairpod.runtime.tape import Tape, imu_tape
from podref.trace import Trace
from podwire.setting import Settings
from podwire.streams import MAGNETOMETER, STREAMS

_HAND_HZ = 50
_HEART_HZ = 2


def tapes(trace: Trace, settings: Settings) -> dict[str, Tape]:
    made = {}
    if settings["accelerometer"]:
        made["imu"] = imu_tape(trace, 104 if settings["sport"] else 52)
    if settings["magnetometer"]:
        # Interpolating a slow recording would flatten a pulse that only one sample caught. But the
        # published method has no hysteresis, and would chatter on a staircase.
        rate_hz, axis = settings["magnet_rate_hz"], STREAMS[MAGNETOMETER].fields[0]
        slow = trace.only("mag_ut").period_s * rate_hz > 0.99
        hold = slow and settings["magnet_method"] == "swing"
        made["magnetometer"] = Tape.of(trace, ["mag_ut"], rate_hz, axis.counts / axis.units, hold)
    if settings["proximity"] and "hand_near" in trace:
        made["hand"] = Tape.of(trace, ["hand_near"], _HAND_HZ, 1, hold=True)
    if settings["heart_strap"] and "heart_bpm" in trace:
        made["heart"] = Tape.of(trace, ["heart_bpm"], _HEART_HZ, 1, hold=True)
    return made
