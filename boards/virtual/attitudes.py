"""Plays a tape to `Attitude` alone, and returns where it finds up after each batch."""

from pod.sensors.attitude import Attitude
from pod.viper import zeros
from virtual.tape import Tape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual.arena import Arena

_BATCH = 8


class _Samples:
    """All that `Attitude` asks of an IMU."""

    breaks = 0
    saturated = False

    def __init__(self, period_us: int) -> None:
        self.period_us = period_us
        self.samples = zeros(6 * _BATCH)


def main(arena: "Arena", job: "dict[str, Any]") -> "list[list[int]]":
    """Rows of the last sample's number, and up in Q14."""
    rows = []
    tape = Tape(arena, job["tapes"]["imu"])
    imu: Any = _Samples((tape.period_ns + 500) // 1000)

    def on_step(count: int, number: int) -> None:
        if count:
            rows.append([number] + list(attitude.up[:3]))

    attitude = Attitude(on_step, job["gain_milli"])
    # The first sample only marks the start, as it does for the reference.
    for number in range(1, job["tapes"]["imu"]["stretches"][0][2]):
        tape.index = number
        tape.latest()
        at = (number - 1) % _BATCH
        imu.samples[6 * at : 6 * at + 6] = tape.values
        if at == _BATCH - 1:
            attitude.update(imu, _BATCH, number)
    return rows
