"""Summaries and reports of long logs

Each command runs in a fresh interpreter, and the best of a few runs counts. The dumps are of
simulated quiet, typical and busy days, each a run of its own. The yardstick is importing NumPy and
SciPy's signal module. Growth is the figure for 300 days over that for 30, so 10 is linear.
"""

from tools.bench.harness import Bench
from tools.soak.months import write_dumps

_REPEATS = 3


def measure(bench: Bench) -> None:
    month, year = (write_dumps(bench.scratch / str(days), days) for days in (30, 300))

    def seconds(*arguments: object, repeats: int = _REPEATS) -> float:
        return bench.python("-m", "chairpod", *arguments, repeats=repeats).seconds

    yardstick_s = bench.python("-c", "import numpy, scipy.signal", repeats=_REPEATS).seconds
    bench.record("host", "scipy_import_s", yardstick_s, "The yardstick: seconds")
    for key, taken_s, what, at_most in (
        ("help", seconds("--help"), "`--help`", 1),
        (
            "summary",
            max(seconds("summary", path) for path in month),
            "`summary`, 30 days of the slowest role",
            3,
        ),
        ("summary_all", seconds("summary", *month), "`summary`, 30 days of all four", 3),
    ):
        what += ": yardsticks"
        bench.record("host", f"{key}_import_ratio", taken_s / yardstick_s, what, at_most=at_most)

    page, times_s, sizes = bench.scratch / "report.html", [], []
    for days, paths in ((30, month), (300, year)):
        times_s.append(seconds("report", *paths, "--tz", "UTC", "-o", page, repeats=1))
        sizes.append(page.stat().st_size)
        key, what = f"report_{days}_days", f"`report`, {days} days of all four"
        most_bytes = 8_000_000 if days == 30 else None
        bench.record("host", f"{key}_s", times_s[-1], f"{what}: seconds")
        bench.record("host", f"{key}_bytes", sizes[-1], f"{what}: bytes", at_most=most_bytes)
    for key, growth in (("time", times_s[1] / times_s[0]), ("size", sizes[1] / sizes[0])):
        what = f"Growth of its {key}"
        bench.record("host", f"report_{key}_growth_ratio", growth, what, at_most=10)
