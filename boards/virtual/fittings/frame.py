"""A frame pod's magnetometer, proximity sensor and heart-rate strap."""

from virtual.chips import lis3mdl

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.sensors.strap import Strap
    from virtual.tape import Tape


class _Pin:
    def __init__(self, tape: "Tape") -> None:
        self._tape = tape

    def value(self) -> int:
        self._tape.latest()
        return self._tape.values[0]


class _Strap:
    """Sends a Heart Rate Measurement whenever it is asked, without a radio."""

    def __init__(self, tape: "Tape") -> None:
        self._tape = tape
        self._measurement = bytearray(3)

    def notify(self, strap: "Strap") -> None:
        if not self._tape.latest():
            strap.lose()
            return
        bpm, measurement = max(0, self._tape.values[0]), self._measurement
        measurement[0] = (0x06 if bpm else 0x04) | (bpm > 255)
        measurement[1], measurement[2] = bpm & 0xFF, bpm >> 8
        strap.take(measurement)


def fit(board: "Any", tapes: "dict[str, Tape]") -> None:
    if "magnetometer" in tapes:
        board.i2c.attach(lis3mdl.ADDRESS, lis3mdl.Lis3mdl(tapes["magnetometer"]))
    if "hand" in tapes:
        board.pins["hand"] = _Pin(tapes["hand"])
    if "heart" in tapes:
        board.strap = _Strap(tapes["heart"])
