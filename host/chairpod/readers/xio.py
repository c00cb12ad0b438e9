"""x-io's x-IMU3 and NGIMU. Files keep the device's times, so those on one clock stay aligned."""

from chairpod.readers.common.refusal import Refusal
from chairpod.readers.common.source import Bundle, inside
from chairpod.readers.text.layout import by_headings
from chairpod.readers.text.load import load
from chairpod.readers.text.table import Table, find_table
from podref.trace import Trace

_TIMES = ("Timestamp (us)", "Time (s)")
_SAMPLE_FILES = ("Inertial.csv", "sensors.csv")


def read(table: Table) -> Trace | None:
    if table.column("X Axis (a.u.)") is not None:
        raise Refusal("an x-IMU3's magnetometer has no physical unit. Give its Inertial.csv.")
    if table.column("Accelerometer X (g)") is None or not any(
        table.column(name) is not None for name in _TIMES
    ):
        return None
    return load(table, by_headings(table))


def read_bundle(bundle: Bundle) -> Trace | None:
    """One device's export folder."""
    for member in filter(None, map(bundle.find, _SAMPLE_FILES)):
        with inside(member):
            return read(find_table(member))
    return None
