"""A week of two loggers

`chairpod analyze --wheel --arm` in a fresh interpreter, on simulated `.gt3x` files at 30 Hz without
idle sleep: seven days, and a tenth of that. The chair rolls for a tenth of the time, far more than
is usual. Growth leaves out start-up: one interpreter analyses the two by turns, and the least
processor time of each counts. 10 is linear.
"""

import json
from dataclasses import replace
from datetime import datetime
from itertools import repeat
from pathlib import Path

from chairpod.synthetic.arm import ACTIGRAPH, ArmRide, Spell
from chairpod.synthetic.gt3x import write_gt3x
from tools.bench.harness import Bench

RATE_HZ = 30
ROUND_S = 600
WEEK_ROUNDS = 7 * 86_400 // ROUND_S

# As `python -m chairpod`, with the output kept in the file that is named last.
_SAVING = """
import runpy, sys
sys.stdout = open(sys.argv.pop(), "w")
runpy.run_module("chairpod", run_name="__main__")
"""
# Start-up takes longer than the tenth itself, and varies too much to be subtracted.
_GROWTH = """
import json, pathlib, sys, time
from chairpod.cli import main

def seconds(command):
    start_s = time.process_time()
    try:
        main(command)
    except SystemExit as end:
        if end.code:
            raise
    return time.process_time() - start_s

commands = json.loads(sys.argv[1])
tenth_s, week_s = map(min, zip(*([seconds(each) for each in commands] for _ in range(4))))
pathlib.Path(sys.argv[2]).write_text(str(week_s / tenth_s))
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
    short = _command(bench.scratch / "tenth", ride, round(WEEK_ROUNDS / 10))
    long = _command(bench.scratch / "week", ride, WEEK_ROUNDS)
    result = bench.scratch / "result.json"

    tenth = bench.python("-c", _SAVING, *short, result, repeats=2)
    week = bench.python("-c", _SAVING, *long, result)
    own_m = json.loads(result.read_text())["chair"]["self_propelled_m"] / WEEK_ROUNDS
    error = abs(own_m - ride.self_propelled_m) / ride.ride.distance_m
    bench.python("-c", _GROWTH, json.dumps([short, long]), result)
    growth = float(result.read_text())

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


def _command(folder: Path, ride: ArmRide, rounds: int) -> list[str]:
    """Write the two recordings, and give the arguments that analyse them."""
    folder.mkdir()
    imu = replace(ACTIGRAPH, vibration_g=0.01)
    wheel, arm = folder / "wheel.gt3x", folder / "arm.gt3x"
    for path, trace in ((wheel, ride.wheel_trace(imu)), (arm, ride.arm_trace(imu))):
        round_g = trace["accel_g"][: ROUND_S * RATE_HZ]
        write_gt3x(path, repeat(round_g, rounds), RATE_HZ, datetime(2024, 1, 1))
    return ["analyze", "--wheel", str(wheel), "--arm", str(arm), "--json"]
