"""ActiLife's raw CSV export: ten lines about the device, then acceleration in g.

Times are the device's wall clock. Rows of zeros stand for time without samples.
"""

import re
from collections.abc import Sequence

from chairpod.readers.common.refusal import EPOCH_COUNTS, Refusal, quoted
from chairpod.readers.text import dates
from chairpod.readers.text.cells import is_number
from chairpod.readers.text.layout import Channel, Layout, axes, by_headings, with_unit
from chairpod.readers.text.load import load
from chairpod.readers.text.mapping import Rule, apply_rules
from chairpod.readers.text.table import Table
from podref.trace import Trace

_CLOCK = r"([0-9]{1,2})[:.]([0-9]{2})[:.]([0-9]{2})"
_AFTER = r"[ \t,;:\"]*"
_AGAIN = "Export it from ActiLife again, or use the .gt3x file."


def read(table: Table, rules: Sequence[Rule] = ()) -> Trace | None:
    header = "\n".join([*table.preamble, " ".join(table.names)])
    if not re.search("file created by actigraph", header, re.IGNORECASE):
        return _without_header(table, rules)
    epoch = re.search(rf"epoch period[^0-9\n]*{_CLOCK}", header, re.IGNORECASE)
    if (epoch and any(map(int, epoch.groups()))) or re.search("data table", header, re.IGNORECASE):
        raise Refusal(EPOCH_COUNTS)

    layout = _columns(table)
    apply_rules(table, layout, rules)
    if layout.time is None:
        layout.rate_hz = layout.rate_hz or _rate_hz(header)
        layout.start_s, layout.clock = _start_s(header), "wall"
    else:
        try:
            layout.start_s = _start_s(header)  # only a hint to the order of day and month
        except Refusal:
            layout.start_s = None
    return load(table, layout)


def _without_header(table: Table, rules: Sequence[Rule]) -> Trace | None:
    """The export without its ten lines, which its headings still give away."""
    if not all(name in map(str.lower, table.names) for name in ("accelerometer x", "timestamp")):
        return None
    layout = _columns(table)
    apply_rules(table, layout, rules)
    return load(table, layout)


def _columns(table: Table) -> Layout:
    layout = by_headings(table)
    layout.zeros_are_gaps = True
    with_unit(layout, "accel_g", "g")
    with_unit(layout, "gyro_dps", "dps")  # the GT9X's IMU export
    with_unit(layout, "mag_ut", "ut")
    legacy = [table.column(name) for name in ("Axis2", "Axis1", "Axis3")]  # axis 1 is y
    if None not in legacy:
        layout.groups["accel_g"] = axes([column or 0 for column in legacy], "accel_g", "g")
    elif not any(table.names) and table.sample:
        first = table.sample[0]
        stamped = not is_number(first[0])
        if sum(map(bool, first)) != 3 + stamped:
            raise Refusal(f"it has no headings, and not three numbers in a row. {_AGAIN}")
        layout.groups["accel_g"] = axes([stamped + axis for axis in range(3)], "accel_g", "g")
        layout.time = Channel(0, None) if stamped else None
    return layout


def _rate_hz(header: str) -> float:
    match = re.search(r"\bat ([1-9][0-9]{0,3}) ?hz", header, re.IGNORECASE)
    if not match:
        raise Refusal("its first line states no rate. Give it, as in --column time=30Hz.")
    return float(match[1])


def _start_s(header: str) -> float:
    day = re.search(rf"start date{_AFTER}([^\n]*)", header, re.IGNORECASE)
    time = re.search(rf"start time{_AFTER}{_CLOCK} ?(am|pm)?", header, re.IGNORECASE)
    if not day or not time or int(time[1]) > 23 or max(int(time[2]), int(time[3])) > 59:
        raise Refusal(f"its header lacks a valid start date and time. {_AGAIN}")
    hour = int(time[1])
    if time[4]:
        hour = hour % 12 + 12 * (time[4].lower() == "pm")
    midnight_s = _day(day[1].strip(' \t,;"'), header) * dates.DAY_S
    return midnight_s + 3600 * hour + 60 * int(time[2]) + int(time[3])


def _day(text: str, header: str) -> int:
    """Days since 1970, in the order of the first line's `date format` if the date fits that."""
    readings = dates.readings(text)
    stated = re.search(r"date format ([^\n]{1,30}?)(?: at | filter|$)", header, re.I | re.M)
    order = "".join(dict.fromkeys(re.findall("[dmy]", stated[1].lower()))) if stated else ""
    if order in readings:
        return readings[order]
    days = {readings[order] for order in dates.customary(text, list(readings))}
    if len(days) != 1:
        raise Refusal(
            f"its start date, {quoted(text)}, does not show the order of day and month. "
            "Write it as 2024-01-31."
        )
    return days.pop()
