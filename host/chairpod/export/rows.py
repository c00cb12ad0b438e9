"""A summary's days as flat rows, with a column such as `wheel_distance_m` for each figure."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from chairpod.analysis.summary import SECTIONS, Summary, sections

Row = dict[str, Any]

_DAY_GLOSSARY = {
    "day": "The day's number, from 1, counting days without data too.",
    "date": "The local date. Empty if no clock was known: days are then 24 hours each.",
}


def day_rows(summary: Summary) -> list[Row]:
    return [dict(flattened(day)) for day in summary["days"]]


def flattened(figures: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested names are joined by underscores, which every statistics package takes."""
    for key, value in figures.items():
        if isinstance(value, list):
            value = {str(number): item for number, item in enumerate(value, 1)}
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}_")
        else:
            yield prefix + key, value


def columns_of(rows: Iterable[Row]) -> list[str]:
    """Every name in the rows: first those of no section, then each section's in turn."""

    def place(name: str) -> int:
        section = name.partition("_")[0]
        return SECTIONS.index(section) if section in SECTIONS else -1

    return sorted(dict.fromkeys(name for row in rows for name in row), key=place)


def glossary(columns: Iterable[str]) -> dict[str, str]:
    """What each of these columns means. A part of a nested figure has that figure's entry."""
    known = _DAY_GLOSSARY | {
        f"{name}_{key}": meaning
        for name, section in sections().items()
        for key, meaning in section.GLOSSARY.items()
    }
    found = {}
    for column in columns:
        if names := [name for name in known if f"{column}_".startswith(f"{name}_")]:
            found[column] = known[max(names, key=len)]
    return found
