"""The Cycling Speed and Cadence service, from the role's live values.

An app divides turns by the time between their events. That time is made from the live speed, so
the app shows the pod's speed, and its distance too.
"""

import struct

from micropython import const

from pod import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pod.link.ble import Radio

_PERIOD_MS = const(1000)
_HAS_WHEEL_DATA = const(1)
_SLOWEST_M_S = 0.2


class Cycling:
    def __init__(self, radio: "Radio", measurement: int, feature: int) -> None:
        self._radio, self._measurement = radio, measurement
        self._tick = self._turns = self._run_turns = self._event_time = 0
        radio.ble.gatts_write(feature, struct.pack("<H", _HAS_WHEEL_DATA))

    def step(self, now: int) -> None:
        radio, recorder = self._radio, self._radio.app.recorder
        if radio.central is None or not recorder or 0 <= ticks.diff(now, self._tick) < _PERIOD_MS:
            return
        self._tick, live = now, recorder.role.live()
        circumference_m = 3.14159265 * recorder.settings["wheel_diameter_m"]
        run_turns = int(live.get("distance_m", 0) / circumference_m + 0.001)
        turns = max(0, run_turns - self._run_turns)  # a new run counts from 0
        self._run_turns = run_turns
        self._turns += turns
        taken_s = turns * circumference_m / max(live.get("speed_m_s", 0), _SLOWEST_M_S)
        self._event_time = (self._event_time + round(1024 * taken_s)) & 0xFFFF
        measurement = struct.pack("<BIH", _HAS_WHEEL_DATA, self._turns, self._event_time)
        try:
            radio.ble.gatts_write(self._measurement, measurement, True)
        except OSError:
            pass  # the next one says it all
