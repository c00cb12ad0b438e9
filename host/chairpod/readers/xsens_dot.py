"""Xsens (Movella) DOT. Its headings have no units: they are m/s2, degrees a second and us."""

from chairpod.readers.common.refusal import Refusal
from chairpod.readers.text.layout import Channel, by_headings, with_unit
from chairpod.readers.text.load import load
from chairpod.readers.text.table import Table
from podref.trace import Trace

_COUNTER_US = 2**32


def read(table: Table) -> Trace | None:
    if (time_column := table.column("SampleTimeFine")) is None:
        return None
    if any(line.startswith("//") for line in table.preamble):
        raise Refusal(
            "it comes from Xsens MT Manager, whose units depend on the export. Give them, as in "
            "--column time=SampleTimeFine:0.0001 --column accel=:m/s2 --column gyro=:rad/s."
        )
    layout = by_headings(table)
    if "accel_g" not in layout.groups:
        raise Refusal(
            "this Xsens DOT mode gives no acceleration with gravity. "
            "Record or export with Acc and Gyr (rate quantities)."
        )
    layout.time, layout.time_wraps_at = Channel(time_column, 1e-6), _COUNTER_US
    layout.clock, layout.zeros_are_gaps = "own", True
    with_unit(layout, "accel_g", "ms2")
    with_unit(layout, "gyro_dps", "dps")
    if layout.groups.pop("mag_ut", None):
        layout.warnings.append("left out the magnetometer, which has no physical unit.")
    return load(table, layout)
