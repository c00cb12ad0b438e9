"""Steps that several commands take, each with its progress bar or its words."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chairpod.cli import output
from chairpod.errors import InputError

if TYPE_CHECKING:
    from chairpod.analysis.comparison import Comparison
    from chairpod.analysis.summary import Summary
    from chairpod.analysis.timeline import Timeline
    from podref.trace import Trace
    from podwire.setting import Settings

_DAY_COLUMNS = (
    ("chair", "distance_m"),
    ("wheel", "moving_s"),
    ("wheel", "bouts"),
    ("seat", "occupied_s"),
    ("seat", "weight_shifts"),
    ("arm", "pushes"),
    ("quality", "recorded_s"),
)


def chosen_settings(config: Path | None, assignments: list[str] | None) -> Settings:
    from chairpod import settings

    return settings.load(config, assignments or ())


def read_recording(path: Path, columns: list[str] | None = None) -> Trace:
    from chairpod.readers import read_trace

    with output.progress_bar(f"Reading {path.name}") as progress:
        return read_trace(path, columns=columns or (), progress=progress)


def read_timeline(
    dumps: list[Path], tz: str | None, config: Path | None, assignments: list[str] | None
) -> Timeline:
    """The dumps of one chair, joined. Prints their warnings."""
    from chairpod.analysis.summary import summary_of
    from chairpod.analysis.timeline import Timeline
    from chairpod.dump import read_dump

    timeline = Timeline.joining(map(read_dump, dumps), tz, chosen_settings(config, assignments))
    output.warn(summary_of(timeline)["quality"]["warnings"])
    return timeline


def announce_runtime(wanted: str) -> str:
    from chairpod.runtime import rig

    runtime = rig.choose(wanted)
    output.note(f"runtime: {runtime} ({rig.DESCRIPTIONS[runtime]})")
    return runtime


def keep_inputs(target: Path, *inputs: Path | None) -> None:
    """Refuse to write over a file that the command reads."""
    for path in inputs:
        if path and path.exists() and target.exists() and target.samefile(path):
            raise InputError(f"{target} is also an input, and would be lost. Name another output.")


def keep_dump(target: Path) -> None:
    """With `-o *.pod`, or a forgotten name, the shell makes a dump the output."""
    if target.suffix.lower() == ".pod":
        raise InputError(f"{target} is named as a dump is, and could be lost. Name another output.")


def show_summary(summary: Summary, as_json: bool) -> None:
    if as_json:
        output.say_json(summary)
        return
    rows = [
        (section if index == 0 else "", key, output.number(value))
        for section, figures in summary.items()
        if isinstance(figures, dict)
        for index, (key, value) in enumerate(_flat(figures))
    ]
    output.say_table(("section", "figure", "value"), rows, "llr")
    if len(summary["days"]) > 1:
        columns = [(section, key) for section, key in _DAY_COLUMNS if section in summary]
        days = [
            [day["date"] or day["day"]]
            + [output.number(day.get(section, {}).get(key)) for section, key in columns]
            for day in summary["days"]
        ]
        output.say()
        output.say_table(["day", *(key for _, key in columns)], days, "l" + "r" * len(columns))


def show_comparisons(comparisons: list[Comparison]) -> None:
    def cells(row: Comparison) -> list[str]:
        figures = (row.pod, row.reference, row.difference, row.tolerance)
        verdict = "agrees" if row.agrees else "DISAGREES"
        return [row.quantity, *(f"{round(figure, 4) + 0.0:.10g}" for figure in figures), verdict]

    header = ("quantity", "pod", "reference", "difference", "tolerance", "")
    output.say_table(header, map(cells, comparisons), "lrrrrl")


def _flat(figures: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in figures.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif key != "warnings":
            listed = isinstance(value, list)
            yield prefix + key, ", ".join(map(output.number, value)) if listed else value
