"""The summary: every section's figures, for the whole time and for each day."""

import math
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from chairpod.analysis.amounts import Span
from chairpod.analysis.timeline import Source, Timeline, derived

Summary = dict[str, Any]

SECTIONS = ("wheel", "frame", "chair", "sport", "seat", "arm", "quality")
_DECIMALS = 6


def summarize(
    sources: Source | Iterable[Source],
    tz: str | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Summary:
    """Join the dumps and runs of one chair. Days are those of `tz`, or this computer's."""
    return summary_of(Timeline.joining(sources, tz, settings))


@derived
def summary_of(timeline: Timeline) -> Summary:
    summary = _figures(timeline, timeline.span)
    warnings = [text for section in sections().values() for text in section.warnings(timeline)]
    summary["quality"] |= {
        "damaged_blocks": timeline.damaged_blocks,
        "warnings": list(dict.fromkeys(warnings)),
    }
    summary["days"] = [
        {"day": day.number, "date": day.date and day.date.isoformat()}
        | _figures(timeline, day.span)
        for day in timeline.days
    ]
    return summary


@cache
def sections() -> dict[str, ModuleType]:
    return {name: import_module(f"chairpod.analysis.sections.{name}") for name in SECTIONS}


def _figures(timeline: Timeline, span: Span) -> Summary:
    found = {name: section.figures(timeline, span) for name, section in sections().items()}
    return {name: _plain(figures) for name, figures in found.items() if figures is not None}


def _plain(value: Any) -> Any:
    """As JSON has it: no NumPy types, no NaN, and no digits that mean nothing."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return round(value, _DECIMALS) + 0.0 if math.isfinite(value) else None
    return value
