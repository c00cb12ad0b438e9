"""A week of two loggers

`chairpod analyze --wheel --arm` in a fresh interpreter, on simulated `.gt3x` files at 30 Hz without
idle sleep: seven days, and a tenth of that. The chair rolls for a tenth of the time, far more than
is usual. Growth compares the times less that of ten minutes, which is all start-up; 10 is linear.
"""

import json
from dataclasses import replace
from datetime import datetime
from itertools import repeat

from chairpod.synthetic.arm import ACTIGRAPH, ArmRide, Spell
from chairpod.synthetic.gt3x import write_gt3x
from tools.bench.harness import Bench, Usage

RATE_HZ = 30
ROUND_S = 600
WEEK_ROUNDS = 7 * 86_400 // ROUND_S

# As `python -m chairpod`, with the output kept in the file that is named last.
_SAVING = """
import runpy, sys
sys.stdout = open(sys.argv.pop(), "w")
runpy.run_module("chairpod", run_name="__main__")
"""
_SPELLS = (
    Spell("park", 60),
    Spell("propel", 35),
    Spell("coast", 5),
    Spell("park", 200),
    Spell("work", 60),
    Spell("park", 30),
    Spell("pushed", 20),
    Spell("park", 191),
)


def measure(bench: Bench) -> None:
    ride = _round()
    start, _ = _analysed(bench, ride, 1, repeats=4)
    tenth, _ = _analysed(bench, ride, round(WEEK_ROUNDS / 10), repeats=4)
    week, error = _analysed(bench, ride, WEEK_ROUNDS, repeats=2)
    growth = (week.seconds - start.seconds) / (tenth.seconds - start.seconds)

    bench.record("host", "week_analysis_s", week.seconds, "Seven days: time")
    what = "Seven days: peak memory"
    bench.record("host", "week_analysis_peak_bytes", week.peak_bytes, what, at_most=10**9)
    bench.record("host", "week_tenth_analysis_s", tenth.seconds, "A tenth of that: time")
    bench.record("host", "week_growth_ratio", growth, "Growth of the time", at_most=15)
    what = "Seven days: error in self-propelled distance, % of all distance"
    bench.record("host", "week_self_propelled_error_percent", 100 * error, what, at_most=2)


def _round() -> ArmRide:
    """With a wheel that ends as it began, so that rounds can follow each other."""
    ride = ArmRide.of(_SPELLS)
    turns = ride.ride.wheel_turns()[-1]
    speed_m_s = ride.ride.speed_m_s * round(turns) / turns
    return replace(ride, ride=replace(ride.ride, speed_m_s=speed_m_s))


def _analysed(bench: Bench, ride: ArmRide, rounds: int, repeats: int) -> tuple[Usage, float]:
    imu = replace(ACTIGRAPH, vibration_g=0.01)
    wheel, arm, result = (bench.scratch / name for name in ("wheel.gt3x", "arm.gt3x", "week.json"))
    for path, trace in ((wheel, ride.wheel_trace(imu)), (arm, ride.arm_trace(imu))):
        round_g = trace["accel_g"][: ROUND_S * RATE_HZ]
        write_gt3x(path, repeat(round_g, rounds), RATE_HZ, datetime(2024, 1, 1))
    command = ("analyze", "--wheel", wheel, "--arm", arm, "--json", result)
    usage = bench.python("-c", _SAVING, *command, repeats=repeats)
    own_m = json.loads(result.read_text())["chair"]["self_propelled_m"] / rounds
    return usage, abs(own_m - ride.self_propelled_m) / ride.ride.distance_m
