"""Which columns of a table hold what: the part that differs between text formats."""

from dataclasses import dataclass, field

from chairpod.readers.common.refusal import EPOCH_COUNTS, NO_GRAVITY, Refusal, quoted
from chairpod.readers.text.headings import UNITS, squashed
from chairpod.readers.text.table import Table
from podref.trace import COLUMNS, Clock


@dataclass(frozen=True)
class Channel:
    """A column, and the factor from its unit to a trace's, or None if that is not known."""

    column: int
    factor: float | None
    unit: str = ""


@dataclass
class Layout:
    groups: dict[str, dict[int, Channel]] = field(default_factory=dict)
    """For each group, the channel of each axis."""
    time: Channel | None = None
    date_column: int | None = None
    date_order: str | None = None
    time_wraps_at: float | None = None
    rate_hz: float | None = None
    """With `start_s`, this times the rows if there is no time column."""
    start_s: float | None = None
    clock: Clock | None = None
    """None leaves it to the times themselves."""
    zeros_are_gaps: bool = False
    """The device writes zeros when it has no sample."""
    rivals: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For a group or `time`, two columns that claim the same place."""
    warnings: list[str] = field(default_factory=list)


def axes(columns: list[int], group: str, unit: str) -> dict[int, Channel]:
    """Channels in the order of `columns`, all in one unit."""
    factor = UNITS[group][unit]
    return {axis: Channel(column, factor, unit) for axis, column in enumerate(columns)}


def with_unit(layout: Layout, group: str, unit: str) -> None:
    """Give the format's unit to those of the group's columns whose headings state none."""
    channels = layout.groups.get(group, {})
    for axis, channel in channels.items():
        if not channel.unit:
            channels[axis] = Channel(channel.column, UNITS[group][unit], unit)


def by_headings(table: Table) -> Layout:
    """What the headings say. A trace's own names win over others, and a known unit over none."""
    claims: dict[tuple[str, int], list[tuple[int, Channel]]] = {}
    layout = Layout()
    for column, found in enumerate(table.headings):
        if not found or found.quantity not in UNITS:
            continue
        name = squashed(table.names[column])
        own = "time_s" if found.quantity == "time" else COLUMNS[found.quantity][found.axis]
        rank = 0 if name == squashed(own) else 1 if found.factor else 3 if found.unit else 2
        if name == "date":
            layout.date_column, rank = column, 4
        channel = Channel(column, found.factor, found.unit)
        claims.setdefault((found.quantity, found.axis), []).append((rank, channel))
    for (quantity, axis), ranked in claims.items():
        best = [channel for rank, channel in ranked if rank == min(rank for rank, _ in ranked)]
        # Two kinds of time, such as elapsed and absolute, tell the same story.
        twins = len({squashed(table.names[channel.column]) for channel in best}) < len(best)
        if len(best) > 1 and (quantity != "time" or twins):
            layout.rivals[quantity] = (best[0].column, best[1].column)
        if quantity == "time":
            layout.time = best[0]
        else:
            layout.groups.setdefault(quantity, {})[axis] = best[0]
    return layout


def settle(table: Table, layout: Layout) -> None:
    """Leave out the groups whose unit is unknown, and refuse a layout that cannot be read."""
    for quantity, columns in layout.rivals.items():
        first, second = (f"{column + 1} ({quoted(table.names[column])})" for column in columns)
        raise Refusal(
            f"columns {first} and {second} hold the same thing. Remove one, or choose by number "
            f"with --column {short_name(quantity)}=..."
        )
    if "accel_g" not in layout.groups and any(
        h and h.quantity == "removed" for h in table.headings
    ):
        raise Refusal(NO_GRAVITY)
    for group, channels in list(layout.groups.items()):
        whole = len(channels) == len(COLUMNS[group])
        unknown = [channel for channel in channels.values() if channel.factor is None]
        if not whole and len(unknown) < len(channels):
            missing = [name for axis, name in enumerate(COLUMNS[group]) if axis not in channels]
            raise Refusal(
                f"it has no column for {', '.join(missing)}. Add or rename that, or remove the "
                "rest of its group."
            )
        if unknown:
            del layout.groups[group]
        if unknown and whole:
            sentence = _unknown_unit(table, group, unknown[0])
            if group == "accel_g":
                raise Refusal(sentence)
            layout.warnings.append(f"left out {group}: {sentence}")
    if not layout.groups:
        raise Refusal(_nothing_known(table, layout))
    if layout.time is None and layout.rate_hz is None:
        raise Refusal(
            "it has no time column. Name that time_s, or give it or the rate, as in "
            "--column time=Clock:ms or --column time=30Hz."
        )
    layout.groups = {group: layout.groups[group] for group in COLUMNS if group in layout.groups}


def short_name(quantity: str) -> str:
    return quantity.partition("_")[0]


def _unknown_unit(table: Table, group: str, channel: Channel) -> str:
    usual = {"accel_g": "g m/s2", "gyro_dps": "dps rad/s", "mag_ut": "uT gauss"}.get(group, "1")
    options = " or ".join(f"--column {short_name(group)}=:{unit}" for unit in usual.split())
    name = quoted(table.names[channel.column])
    return f"the unit of column {name} is not known. Put it in the headings, or give {options}."


def _nothing_known(table: Table, layout: Layout) -> str:
    if layout.warnings:
        return layout.warnings[0].partition(": ")[2]
    if table.column("axis1") is not None:
        return EPOCH_COUNTS
    names = [quoted(name) for name in table.names if name]
    listed = ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
    cause = f"no sensor is known by its headings ({listed})" if names else "it has no headings"
    return (
        f"{cause}. Name them time_s, accel_x_g and so on, or map them by name or number, as in "
        "--column time=1:ms --column accel=2,3,4:m/s2."
    )
