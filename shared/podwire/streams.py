"""Raw streams of 16-bit samples. Each field is named after its column in a trace.

Sensors know only the ids, so that a pod loads the rest only if it keeps raw samples.
"""

from podwire.roles.seat import COUNTS_PER_N, SENSORS
from podwire.schema import Field, Record

IMU = 1
ACCELEROMETER = 2
MAGNETOMETER = 10
PROXIMITY = 11
STRAP = 12
FORCES = 20

# Every kernel counts as the LSM6DSOX does at 2,000 degrees a second and 16 g.
_GYRO = [Field(f"gyro_{axis}_dps", 1000, 70) for axis in "xyz"]
_ACCEL = [Field(f"accel_{axis}_g", 1_000_000, 488) for axis in "xyz"]
_FIELD = [Field(f"mag_{axis}_ut", 1711, 100) for axis in "xyz"]
_FORCES = [Field(f"force_{n + 1}_n", COUNTS_PER_N) for n in range(SENSORS)]

STREAMS = {
    stream.id: stream
    for stream in (
        Record(IMU, "imu", *(_GYRO + _ACCEL)),
        Record(ACCELEROMETER, "imu", *_ACCEL),
        Record(MAGNETOMETER, "magnetometer", *_FIELD),
        Record(PROXIMITY, "proximity", Field("hand_near")),
        Record(STRAP, "heart_strap", Field("heart_bpm")),
        Record(FORCES, "seat", *_FORCES),
    )
}

_OWN = {"frame": (MAGNETOMETER, PROXIMITY, STRAP), "seat": (FORCES,)}


def streams_of(role: str) -> "list[Record]":
    return [STREAMS[id] for id in (IMU, ACCELEROMETER) + _OWN.get(role, ())]
