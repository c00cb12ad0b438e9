"""The user's word on the columns of a table: `WHAT=COLUMNS:UNIT`."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from chairpod.readers.common.refusal import Refusal, quoted
from chairpod.readers.text.dates import ORDERS
from chairpod.readers.text.headings import UNITS, split_unit, squashed
from chairpod.readers.text.layout import Channel, Layout, short_name
from chairpod.readers.text.table import Table
from podref.trace import COLUMNS

_NUMBER = r"[0-9]*\.?[0-9]+(?:e-?[0-9]+)?"


@dataclass(frozen=True)
class Rule:
    text: str
    quantity: str
    axes: tuple[int, ...]
    columns: str
    unit: str

    @property
    def names(self) -> list[str]:
        """The columns' names or numbers, each perhaps with a minus sign."""
        names = self.columns.split(",") if len(self.axes) > 1 else [self.columns]
        return [name.strip() for name in names if name.strip()]

    def refusal(self, cause: str) -> Refusal:
        return Refusal(f"--column {quoted(self.text)} {cause}")


def _targets() -> dict[str, tuple[str, tuple[int, ...], str]]:
    """What may stand left of the equals sign: its quantity, its axes and the unit it implies."""
    targets: dict[str, tuple[str, tuple[int, ...], str]] = {}
    for group, names in {"time": ("time_s",), **COLUMNS}.items():
        targets[short_name(group)] = (group, tuple(range(len(names))), "")
        for axis, name in enumerate(names):
            stem, _, unit = name.rpartition("_")
            targets[stem] = (group, (axis,), "")
            targets[name] = (group, (axis,), unit if unit in UNITS[group] else "")
    return targets


def parse_rules(texts: Sequence[str]) -> list[Rule]:
    rules, targets = [], _targets()
    for text in texts:
        what, equals, rest = text.partition("=")
        if not equals or what.strip().lower() not in targets:
            raise Refusal(
                f"--column {quoted(text)} is not understood. Start it with time=, accel=, gyro=, "
                "mag=, force=, hand=, heart= or one axis, as in accel_x=AX:m/s2."
            )
        quantity, axes, implied = targets[what.strip().lower()]
        columns, colon, unit = rest.rpartition(":")
        if not colon or ")" in unit or "]" in unit:
            columns, unit = rest, implied
        rules.append(Rule(text, quantity, axes, columns, unit.strip()))
    return rules


def is_meant_for(table: Table, rules: Sequence[Rule]) -> bool:
    """False if the rules name columns and this table has none of them."""
    names = [name for rule in rules for name in rule.names if not _rate_hz(name)]
    return not names or any(_find(table, name) for name in names)


def apply_rules(table: Table, layout: Layout, rules: Sequence[Rule]) -> None:
    for rule in rules:
        if rule.quantity == "time":
            _apply_time(table, layout, rule)
            continue
        channels = layout.groups.setdefault(rule.quantity, {})
        if rule.names:
            layout.rivals.pop(rule.quantity, None)
            found = _find_all(table, rule)
        elif all(axis in channels for axis in rule.axes):
            found = [(channels[axis].column, 1) for axis in rule.axes]
        else:
            raise rule.refusal("has no columns to go by. Name them, as in accel=AX,AY,AZ:g.")
        for axis, (column, sign) in zip(rule.axes, found, strict=True):
            channels[axis] = _channel(table, rule, column, sign)
    for group in {rule.quantity for rule in rules} - {"time"}:
        columns = [channel.column for channel in layout.groups[group].values()]
        if len(set(columns)) < len(columns):
            raise Refusal(f"--column gives one column for two axes of {group}. Give each its own.")


def _apply_time(table: Table, layout: Layout, rule: Rule) -> None:
    if rate_hz := _rate_hz(rule.columns):
        layout.time, layout.rate_hz = None, rate_hz
        layout.rivals.pop("time", None)
        return
    if rule.names:
        layout.rivals.pop("time", None)
        column = _find_all(table, rule)[0][0]
    elif layout.time:
        column = layout.time.column
    else:
        raise rule.refusal("has no column to go by. Name it, as in time=Clock:ms.")
    if rule.unit.lower() in ORDERS:
        layout.time, layout.date_order = Channel(column, None), rule.unit.lower()
    else:
        layout.time = _channel(table, rule, column, 1)


def _channel(table: Table, rule: Rule, column: int, sign: int) -> Channel:
    known, found = UNITS[rule.quantity], table.headings[column]
    own = found.unit if found else split_unit(table.names[column])[1]
    unit = squashed(rule.unit) or (own if own in known else "")
    factor = _ratio(rule.unit) or known.get(unit)
    if factor is None and (rule.unit or rule.quantity != "time"):
        usual = ", ".join(
            dict(zip(reversed(known.values()), reversed(known), strict=True)).values()
        )
        raise rule.refusal(f"needs a known unit after a colon: {usual}, or a factor such as 1/256.")
    return Channel(column, factor and sign * factor, unit)


def _find_all(table: Table, rule: Rule) -> list[tuple[int, int]]:
    if len(rule.names) != len(rule.axes):
        raise rule.refusal(f"needs {len(rule.axes)} columns. Separate them with commas.")
    found = []
    for name in rule.names:
        if not (place := _find(table, name)):
            known = ", ".join(quoted(own) for own in table.names[:12])
            raise rule.refusal(f"names {quoted(name)}, which is not there. The columns: {known}.")
        found.append(place)
    return found


def _find(table: Table, name: str) -> tuple[int, int] | None:
    """The column with this name or number, and its sign."""
    if name in table.names:
        return table.names.index(name), 1
    sign, name = (-1, name[1:]) if name.startswith("-") else (1, name)
    for keys in (table.names, [split_unit(own)[0] for own in table.names]):
        found = [at for at, key in enumerate(keys) if key and squashed(key) == squashed(name)]
        if len(found) == 1:
            return found[0], sign
    if re.fullmatch("[0-9]{1,4}", name) and 1 <= int(name) <= len(table.names):
        return int(name) - 1, sign
    return None


def _rate_hz(text: str) -> float | None:
    match = re.fullmatch(f"({_NUMBER}) ?hz", text.strip().lower())
    return _ratio(match[1]) if match else None


def _ratio(text: str) -> float | None:
    if not (match := re.fullmatch(f"({_NUMBER})(?:/({_NUMBER}))?", text.lower())):
        return None
    ratio = float(match[1]) / (float(match[2] or 1) or math.nan)
    return ratio if 1e-12 < ratio < 1e12 else None
