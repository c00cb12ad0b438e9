"""Battery life, estimated

No board has been measured. The whole firmware runs unplugged on an emulated Cortex-M0+, and its
instructions, naps, bytes on the I2C bus and flash erases are counted: while the chair moves, and
while the pod dozes. The chip is taken to be awake for 2 cycles an instruction, 1 ms a nap, 60 ms an
erase, 40 us a conversion of the ADC and all of the time on a 400 kHz bus. Each board's currents,
and their sources, are in its `board.toml`; the Pico 2 W borrows the Pico W's. The LSM6DSOX takes
0.55 mA, or 0.17 mA without its gyroscope, and the LIS3MDL 0.04 mA for each 20 Hz, by ST's
datasheets. It runs at 10 Hz in a doze.

In a typical day a wheel or frame pod samples for 4 hours (90 bouts, with the wait before each
doze), an arm pod for 16, and a seat pod for all 24. All 500 mAh are used. Left out are the radio,
a proximity sensor, a buzzer, and the breakout's regulator and power LED.
"""

from typing import Any, NamedTuple

from chairpod.device import boards
from chairpod.runtime.replay import replay_job
from chairpod.runtime.sources import BOARDS
from chairpod.synthetic.arm import ArmRide, Spell
from chairpod.synthetic.frame import Magnet, frame_trace
from chairpod.synthetic.imu import Imu, wheel_trace
from chairpod.synthetic.postures import Pose, Postures
from chairpod.synthetic.ride import Leg, Ride
from chairpod.synthetic.seat import Seat, Session
from podref.trace import Trace
from podwire import ROLES
from tools.bench.harness import Bench

_MAT = {"mat.py": BOARDS / "physical" / "mat.py"}
_BORROWED = {"pico_2_w"}  # its currents are not its own, so it cannot count as the best
_CELL_MAH = 500
_TARGET_DAYS = 7
_CYCLES_AN_INSTRUCTION = 2
_WAKING_S = 0.001
_ERASE_S = 0.06
_CONVERSION_S = 40e-6
_BUS_BYTE_S = 9 / 400_000
_DIVIDER_MA = 0.009
_SENSORS_MA = {"wheel": 0.55, "frame": 0.55, "seat": 0.0, "arm": 0.17}
_MAGNETOMETER_MA_PER_HZ = 0.04 / 20
_DOZING_MAGNETOMETER_HZ = 10
_SAMPLING_H = {"wheel": 4, "frame": 4, "seat": 24, "arm": 16}
_REFRESH_SHARE = 30 / 930  # a dozing pod samples for half a minute every quarter of an hour

_MOVING_S, _SETTLING_S, _DOZING_S = 60, 35, 15  # the first holds a commit, the last none


class Work(NamedTuple):
    """In one second."""

    instructions: float
    naps: float
    bus_bytes: float
    conversions: float
    erases: float

    def awake_share(self, cpu_mhz: float) -> float:
        computing_s = self.instructions * _CYCLES_AN_INSTRUCTION / (1e6 * cpu_mhz)
        waiting_s = self.naps * _WAKING_S + self.erases * _ERASE_S
        waiting_s += self.bus_bytes * _BUS_BYTE_S + self.conversions * _CONVERSION_S
        return min(1.0, computing_s + waiting_s)


def measure(bench: Bench) -> None:
    powers = {name: board.power for name, board in boards.known().items() if board.power}
    for role in ROLES:
        sampling, dozing = _work(bench, role)
        for state, work in {"sampling": sampling, "dozing": dozing}.items():
            if role != "seat" or work is sampling:
                share = work.awake_share(powers["pico_w"]["cpu_mhz"])
                what = f"{role.capitalize()}: % of the time awake, {state}"
                bench.record("pico_w", f"{role}_{state}_awake_percent", 100 * share, what)
        sensors_ma = _with_magnetometer(_SENSORS_MA[role], 80 if role == "frame" else 0)
        days = {
            name: _days(sensors_ma, power, sampling, dozing, _SAMPLING_H[role])
            for name, power in powers.items()
        }
        best = max(days.keys() - _BORROWED, key=days.__getitem__)
        for name, lasts in days.items():
            target = _TARGET_DAYS if name == best else None
            what = f"{role.capitalize()}: typical days on 500 mAh"
            bench.record(name, f"{role}_battery_days", round(lasts, 1), what, at_least=target)
        if role != "seat":
            restless = round(_days(sensors_ma, powers[best], sampling, dozing, 24), 1)
            what = f"{role.capitalize()}: days if it never dozes"
            bench.record(best, f"{role}_restless_battery_days", restless, what)
    thrifty = _work(bench, "frame", gyroscope=False, magnet_rate_hz=40)
    sensors_ma = _with_magnetometer(_SENSORS_MA["arm"], 40)
    lasts = _days(sensors_ma, powers["pico_w"], *thrifty, _SAMPLING_H["frame"])
    what = "Frame: typical days with gyroscope=false and magnet_rate_hz=40"
    bench.record("pico_w", "frame_thrifty_battery_days", round(lasts, 1), what)


def _with_magnetometer(imu_ma: float, rate_hz: int) -> tuple[float, float]:
    """The sensors' current while the pod samples, and while it dozes."""
    dozing_hz = min(rate_hz, _DOZING_MAGNETOMETER_HZ)
    return imu_ma + rate_hz * _MAGNETOMETER_MA_PER_HZ, imu_ma + dozing_hz * _MAGNETOMETER_MA_PER_HZ


def _days(
    sensors_ma: tuple[float, float],
    power: dict[str, float],
    sampling: Work,
    dozing: Work,
    hours: float,
) -> float:
    share = hours / 24 + (1 - hours / 24) * _REFRESH_SHARE
    mhz = power["cpu_mhz"]
    awake = share * sampling.awake_share(mhz) + (1 - share) * dozing.awake_share(mhz)
    chip_ma = awake * power["awake_ma"] + (1 - awake) * power["nap_ma"]
    mean_sensors_ma = share * sensors_ma[0] + (1 - share) * sensors_ma[1]
    return _CELL_MAH / (chip_ma + mean_sensors_ma + _DIVIDER_MA) / 24


def _work(bench: Bench, role: str, **settings: Any) -> tuple[Work, Work]:
    job = replay_job(_trace(role), role, settings, flash_bytes=848 * 1024, modules=_MAT)
    spans_s = (5, _MOVING_S - 5, _SETTLING_S, _DOZING_S - 1)
    _, moving, _, resting = bench.on_core("duty", "cortex-m0", job, spans_s=spans_s)
    if (moving.pop("dozing"), resting.pop("dozing")) != (False, role != "seat"):
        raise RuntimeError(f"The {role} pod did not doze when it should.")
    return Work(**moving), Work(**resting)


def _trace(role: str) -> Trace:
    resting_s = _SETTLING_S + _DOZING_S
    if role == "seat":
        return Session(Seat(), Postures.of([Pose(_MOVING_S + resting_s)])).trace
    if role == "arm":
        spells = [Spell("propel", _MOVING_S), Spell("park", resting_s)]
        return ArmRide.of(spells).arm_trace(Imu(rate_hz=52, gyroscope=False))
    ride = Ride.of([Leg(_MOVING_S, 1.1, 3, pushing=True), Leg(resting_s)])
    imu = Imu(gyro_bias_dps=0.2)
    return wheel_trace(ride, imu) if role == "wheel" else frame_trace(ride, imu, Magnet())
