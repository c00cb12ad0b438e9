"""Run the suites, or those named, and write build/bench.json and build/performance.md."""

import argparse
import json
import os
import pkgutil
import platform
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from chairpod.cli import output
from chairpod.runtime import missing_runtimes
from chairpod.validation.table import Table
from tools.bench import suites
from tools.bench.harness import ROOT, Bench, Figure

_HEADER = ("Figure", "On", "Key", "Measured", "Target")
_OPENING = f"""\
# Performance

`make bench` measures these figures, and `make docs` writes them here. Instructions are counted on
cores that QEMU emulates. They repeat exactly, but they are not a real board's cycles. Times on the
host depend on the machine, so their targets are ratios to a peer in the same run.
These are from {os.cpu_count()} {platform.machine()} cores.
Each key, as `build/bench.json` has it, ends in its unit."""


def main() -> None:
    names = [module.name for module in pkgutil.iter_modules(suites.__path__)]
    parser = argparse.ArgumentParser(prog="python -m tools.bench", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(names))
    chosen = parser.parse_args().suites or names
    if unknown := set(chosen) - set(names):
        parser.error(f"{unknown.pop()} is not a suite. Choose from {', '.join(names)}.")
    if missing_runtimes():
        parser.error("the rig is missing. Run `make rig`.")

    results: dict[str, dict[str, float]] = {}
    texts, missed = [_OPENING], []
    for name in chosen:
        suite = import_module(f"tools.bench.suites.{name}")
        title, _, method = (suite.__doc__ or name).strip().partition("\n\n")
        output.say(f"\n{title}")
        with TemporaryDirectory(prefix="chairpod-bench-") as scratch:
            suite.measure(bench := Bench(Path(scratch)))
        rows = [_cells(figure) for figure in bench.figures]
        output.say_table(_HEADER, rows, "lllrr")
        texts.append(Table(title.removesuffix("."), "", _HEADER, rows, method).markdown())
        for figure in bench.figures:
            results.setdefault(figure.group, {})[figure.key] = figure.value
        missed += [figure.key for figure in bench.figures if figure.missed]

    build = ROOT / "build"
    build.mkdir(exist_ok=True)
    (build / "bench.json").write_text(json.dumps(results, indent=2) + "\n")
    (build / "performance.md").write_text("\n\n".join(texts) + "\n", encoding="utf-8")
    output.say(f"\nMissed: {', '.join(missed)}" if missed else "\nEvery target is met.")


def _cells(figure: Figure) -> tuple[str, ...]:
    limits = {"at most": figure.at_most, "at least": figure.at_least}
    target = ", ".join(f"{word} {limit:,}" for word, limit in limits.items() if limit is not None)
    target += " (missed)" * figure.missed
    return figure.what, figure.group, f"`{figure.key}`", f"{figure.value:,}", target


main()
