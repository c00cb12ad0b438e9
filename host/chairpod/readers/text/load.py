"""From a table and its layout to a trace."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from chairpod.readers.common.join import join
from chairpod.readers.common.order import in_order, unwrap, usual_step
from chairpod.readers.common.refusal import Refusal, quoted
from chairpod.readers.common.samples import Pile, batches, keep_rows, runs, warned, without
from chairpod.readers.text.dates import DAY_S
from chairpod.readers.text.layout import Channel, Layout, settle
from chairpod.readers.text.rows import Rows, column_name, read_rows
from chairpod.readers.text.table import Table
from chairpod.words import counted
from podref.trace import Array, Clock, Trace

if TYPE_CHECKING:
    from chairpod.readers.text.stamps import Stamps

MAX_DAMAGED_SHARE = 0.05
MAX_FALL_S = 2.0
_UNIX_S = (946_684_800, 4_102_444_800)  # the years 2000 to 2100
_SPREADSHEET_1970_DAYS = 25_569


@dataclass
class _Damage:
    rows: int = 0
    first: str = ""

    def check(self, total_rows: int, forgiven: int) -> None:
        if self.rows > max(forgiven, MAX_DAMAGED_SHARE * total_rows) or self.rows == total_rows > 0:
            raise Refusal(
                f"{self.first}, and {counted(self.rows, 'row')} of {total_rows:,} cannot be read. "
                "Correct them, or use the original export."
            )


def load(table: Table, layout: Layout) -> Trace:
    settle(table, layout)
    texts = _text_columns(table, layout)
    stamps = None
    if texts:
        from chairpod.readers.text.stamps import Stamps  # slow to import, and seldom needed

        stamps = Stamps(layout.date_order, layout.start_s)
    trace = _gather(table, layout, texts, stamps)
    if stamps:
        clock = stamps.finish(trace.time_s)
    elif layout.time:
        clock = _to_seconds(trace.time_s, table, layout, layout.time)
    else:
        clock = "own"
    trace = warned(replace(trace, clock=layout.clock or clock), *layout.warnings)
    trace = _without_empty_groups(_without_zeros(trace, layout.zeros_are_gaps))
    return _pair_motion(in_order(trace))


def _text_columns(table: Table, layout: Layout) -> list[int]:
    """The columns that hold the date and time as text, if any do."""
    if not layout.time:
        return []
    column = layout.time.column
    stamps = [cell for cell in table.cells(column) if ":" in cell]
    if len(stamps) <= len(table.cells(column)) / 2:
        return []
    undated = stamps[0].index(":") <= 2 and layout.date_column not in (None, column)
    return [layout.date_column, column] if undated and layout.date_column is not None else [column]


def _gather(table: Table, layout: Layout, texts: list[int], stamps: "Stamps | None") -> Trace:
    """All readable rows, with times as they were written."""
    channels = [channel for group in layout.groups.values() for channel in group.values()]
    if layout.time and not texts:
        channels.append(layout.time)
    elif any(channel.column in texts for channel in channels):
        raise Refusal("its time column is also given as a sensor's. Correct --column.")
    pile, damage, total = Pile(), _Damage(), 0
    for rows in read_rows(table, {channel.column: channel.unit for channel in channels}, texts):
        count = len(rows.line_numbers)
        if stamps:
            times = stamps.read([rows.texts[column] for column in texts])
        elif layout.time:
            times = rows.numbers[layout.time.column]
        elif rows.repeated_headings:
            raise Refusal("its headings come twice, so exports have been joined. Split the file.")
        else:
            times = (layout.start_s or 0) + np.arange(total, total + count) / (layout.rate_hz or 1)
        total += count

        groups = {name: _scaled(rows, group) for name, group in layout.groups.items()}
        filled, broken = np.zeros(count, dtype=bool), np.isinf(times)
        for values in groups.values():
            if (finite := np.isfinite(values)).all():
                filled[:] = True
            else:
                filled |= finite.all(axis=1)
                broken |= ~(finite.all(axis=1) | np.isnan(values).all(axis=1))
        broken |= filled & ~(np.abs(times) < 1e20)
        if broken.any():
            damage.rows += int(broken.sum())
            damage.first = damage.first or _fault(table, layout, rows, int(broken.argmax()))
            damage.check(max(total, damage.rows + 1), forgiven=20_000)
        if not (keep := filled & ~broken).all():
            times, groups = times[keep], {name: values[keep] for name, values in groups.items()}
        pile.add(times, groups)

    damage.check(total, forgiven=3)
    if not pile.rows:
        raise Refusal("it has headings but no samples. Export the recording again.")
    if not damage.rows:
        return pile.trace()
    return warned(pile.trace(), f"left out {counted(damage.rows, 'damaged row')}; {damage.first}.")


def _scaled(rows: Rows, channels: dict[int, Channel]) -> Array:
    values = np.empty((len(rows.line_numbers), len(channels)), dtype=np.float32)
    with np.errstate(over="ignore"):
        for axis, channel in channels.items():
            values[:, axis] = rows.numbers[channel.column] * (channel.factor or 1)
    return values


def _fault(table: Table, layout: Layout, rows: Rows, row: int) -> str:
    line = int(rows.line_numbers[row])
    if line in rows.faults:
        return f"line {line} {rows.faults[line]}"
    for group in layout.groups.values():
        empty = [c.column for c in group.values() if np.isnan(rows.numbers[c.column][row])]
        if 0 < len(empty) < len(group):
            return f"line {line} has no value in {column_name(table, empty[0])}"
    if rows.texts:
        stamp = quoted(" ".join(column[row].as_py() for column in rows.texts.values()))
        return f"line {line} has {stamp} for a time with hours, minutes and seconds"
    if layout.time and np.isnan(rows.numbers[layout.time.column][row]):
        return f"line {line} has no value in {column_name(table, layout.time.column)}"
    return f"line {line} has a number that is too large"


def _to_seconds(times: Array, table: Table, layout: Layout, time: Channel) -> Clock:
    """Scale the times in place. Only the size of a date, or a fraction, tells an unstated unit."""
    if layout.time_wraps_at:
        unwrap(times, layout.time_wraps_at)
    usual, step, factor = (
        float(np.median(times[:99])),
        usual_step(np.sort(times[:999])),
        time.factor,
    )
    days = (usual - _SPREADSHEET_1970_DAYS) * DAY_S
    if factor in (None, 1) and _is_unix(days) and step < 2e-5:
        times -= _SPREADSHEET_1970_DAYS
        times *= DAY_S
        return "wall"
    if factor is None or usual * factor > _UNIX_S[1]:
        # A counter of microseconds can look like a date too, but not at a sensor's rate.
        units = [
            unit
            for unit in (1, 1e-3, 1e-6, 1e-9)
            if _is_unix(usual * unit) and (1e-4 < step * unit < 1.5 or step == np.inf)
        ]
        if units and factor:
            layout.warnings.append("its times were read as Unix time, not in their heading's unit.")
        factor = units[0] if units else factor or (1 if step < 0.5 and not time.unit else None)
    if factor is None:
        raise Refusal(
            f"the unit of time in {column_name(table, time.column)} is not known. Put it in the "
            "heading, or give it, as in --column time=:ms."
        )
    times /= float(f"{1 / factor:.15g}")  # a millionth is not exact in binary, but a million is
    return "utc" if _is_unix(usual * factor) else "own"


def _is_unix(time_s: float) -> bool:
    return _UNIX_S[0] <= time_s < _UNIX_S[1]


def _without_zeros(trace: Trace, always: bool) -> Trace:
    """Drop rows that are zero in place of a sample. Noise-free data may be zero while it falls."""
    if "accel_g" not in trace:
        return trace
    zero = np.empty(len(trace), dtype=bool)
    for batch in batches(len(trace)):
        x, y, z = trace["accel_g"][batch].T
        zero[batch] = (x == 0) & (y == 0) & (z == 0)
    if zero.all():
        if len(trace.groups) > 1:
            return trace
        raise Refusal("every sample is zero, so the sensor was not recording. Check the export.")
    if not always:
        for start, stop in runs(zero):
            zero[start:stop] = trace.time_s[stop - 1] - trace.time_s[start] > MAX_FALL_S
    if (count := int(zero.sum())) > 1:
        trace = warned(trace, f"{count:,} rows of zeros hold no samples, and are left as a gap.")
    return keep_rows(trace, ~zero)


def _without_empty_groups(trace: Trace) -> Trace:
    for group in list(trace.groups):
        if np.isnan(trace[group][:, 0]).all():
            trace = warned(without(trace, group), f"left out {group}, whose columns are empty.")
    return trace


def _pair_motion(trace: Trace) -> Trace:
    """Give the accelerometer and the gyroscope the same rows, as the filters need."""
    if "accel_g" not in trace or "gyro_dps" not in trace:
        return trace
    accel, gyro = (~np.isnan(trace[group][:, 0]) for group in ("accel_g", "gyro_dps"))
    lone, paired = int((accel ^ gyro).sum()), int((accel & gyro).sum())
    if lone > paired / 10:
        return join([trace])
    if lone:
        sentence = f"left out {counted(lone, 'row')} with only one of acceleration and rotation."
        return warned(keep_rows(trace, accel == gyro), sentence)
    return trace
