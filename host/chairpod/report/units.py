"""Figures in words, in metric or US units."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple


class Unit(NamedTuple):
    name: str
    size: float
    """In metres, or metres a second."""


@dataclass(frozen=True)
class Units:
    short: Unit
    long: Unit
    pace: Unit
    bout_edges: tuple[int, ...]
    """Round lengths in the short unit, by which bouts are sorted."""

    def for_distance(self, metres: float) -> Unit:
        return self.long if metres >= 1000 * self.short.size else self.short

    def distance(self, metres: float | None) -> str:
        unit = self.for_distance(metres or 0)
        return amount(metres and metres / unit.size, unit.name, 3 if unit is self.long else 2)

    def speed(self, m_s: float | None) -> str:
        return amount(m_s and m_s / self.pace.size, self.pace.name)

    def acceleration(self, m_s2: float | None) -> str:
        return amount(m_s2 and m_s2 / self.short.size, f"{self.short.name}/s²")


SYSTEMS = {
    "metric": Units(Unit("m", 1), Unit("km", 1000), Unit("m/s", 1), (5, 10, 25, 100, 500)),
    "us": Units(
        Unit("ft", 0.3048), Unit("mi", 1609.344), Unit("mph", 0.44704), (15, 30, 100, 300, 1500)
    ),
}


def amount(value: float | None, unit: str = "", digits: int = 2) -> str:
    """With at least the whole number, and at most two decimals. Empty if it is unknown."""
    if value is None:
        return ""
    whole_digits = len(str(int(abs(value)))) if abs(value) >= 1 else 0
    decimals = 0 if isinstance(value, int) or not value else min(2, max(0, digits - whole_digits))
    return f"{value:,.{decimals}f}\N{NO-BREAK SPACE}{unit}".strip()


def percent(share: float | None) -> str:
    """Only all is 100%, and only none is 0%."""
    if share is None:
        return ""
    return f"{min(max(share, 0.01), 0.99) if 1e-5 < share < 1 - 1e-5 else share:.0%}"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    minutes, rest_s = divmod(round(seconds), 60)
    if minutes < 10:
        parts = [(minutes, "min"), (rest_s, "s")]
    else:
        parts = list(zip(divmod(round(seconds / 60), 60), ("h", "min"), strict=True))
    return " ".join(amount(*part) for part in parts if part[0]) or amount(0, "min")


def ranges(edges: tuple[float, ...], unit: str) -> list[str]:
    """The names of the classes that these edges part."""
    between = (f"{low:g} to {high:g}" for low, high in pairwise(edges))
    return [f"{name} {unit}" for name in (f"Under {edges[0]:g}", *between, f"Over {edges[-1]:g}")]
