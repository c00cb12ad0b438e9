"""Putting runs on one clock."""

from datetime import datetime, timedelta, tzinfo

from chairpod.run import Run


def aligned(runs: list[Run], zone: tzinfo) -> tuple[list[Run], list[str]]:
    """The runs in order of their starts, and sentences about what had to be guessed."""
    runs = [_from_wall(run, zone) if run.clock == "wall" else run for run in runs]
    warnings = [
        f"{name}: the pod ran for {_hours(parts)} with its clock unset. That counts in the "
        "totals, next to the nearest dated run, so its day may be wrong. Connect to the pod after "
        "each restart."
        for name, parts in _by_name([run for run in runs if not run.dated]).items()
    ]
    dated = [run for run in runs if run.clock == "utc"]
    undated = [run for run in runs if run.clock == "own"]
    if dated and undated:
        by_s = min(run.start_s for run in dated) - min(run.start_s for run in undated)
        runs = dated + [run.shifted(by_s, "utc") for run in undated]
        names = ", ".join(_by_name(undated))
        warnings.append(f"{names} has no date, so it is taken to start with {dated[0].name}.")
    return sorted(runs, key=lambda run: run.start_s), warnings


def _from_wall(run: Run, zone: tzinfo) -> Run:
    """A logger keeps the offset that it was started with, whatever the clocks do later."""
    start = datetime(1970, 1, 1, tzinfo=zone) + timedelta(seconds=run.start_s)
    return run.shifted(-(start.utcoffset() or timedelta()).total_seconds(), "utc")


def _by_name(runs: list[Run]) -> dict[str, list[Run]]:
    named: dict[str, list[Run]] = {}
    for run in runs:
        named.setdefault(run.name, []).append(run)
    return named


def _hours(runs: list[Run]) -> str:
    minutes = sum(run.end_s - run.start_s for run in runs) / 60
    return f"{minutes:.0f} min" if minutes < 120 else f"{minutes / 60:.0f} h"
