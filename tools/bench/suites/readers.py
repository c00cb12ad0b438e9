"""Reading recordings

A simulated day at 30 Hz, as an ActiGraph would store it. Each `.gt3x` reader runs in a fresh
interpreter, imports included, and ends with times and acceleration in g. The text file is a trace
CSV of the same day.
"""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from chairpod.readers import read_trace, write_trace
from chairpod.synthetic.gt3x import write_gt3x
from podref.trace import Array
from tools.bench.harness import Bench

RATE_HZ = 30
HOURS = 24
SAMPLES = HOURS * 3600 * RATE_HZ

_OURS = f"import sys, chairpod; assert len(chairpod.read_trace(sys.argv[1])) == {SAMPLES}"
_PYGT3X = f"""
import sys
from pygt3x.reader import FileReader
with FileReader(sys.argv[1]) as reader:
    assert len(reader.to_pandas()) == {SAMPLES}
"""


def measure(bench: Bench) -> None:
    gt3x, text = bench.scratch / "day.gt3x", bench.scratch / "day.csv"
    write_gt3x(gt3x, _hours_g(), RATE_HZ, datetime(2024, 1, 1))
    write_trace(read_trace(gt3x), text)
    theirs, ours, csv = (
        bench.python("-c", script, path, repeats=2)
        for script, path in ((_PYGT3X, gt3x), (_OURS, gt3x), (_OURS, text))
    )
    for key, usage, what in (
        ("gt3x", ours, "A day's .gt3x"),
        ("pygt3x", theirs, "The same, with pygt3x"),
        ("csv", csv, "A day's trace CSV"),
    ):
        bench.record("host", f"{key}_day_read_s", usage.seconds, f"{what}: time")
        bench.record("host", f"{key}_day_read_peak_bytes", usage.peak_bytes, f"{what}: peak memory")
    speed = theirs.seconds / ours.seconds
    bench.record("host", "gt3x_speed_ratio", speed, "Times as fast as pygt3x", at_least=1)


def _hours_g() -> Iterator[Array]:
    random = np.random.default_rng(0)
    for _ in range(HOURS):
        yield random.normal([0, 0, 1], 0.05, (3600 * RATE_HZ, 3))
