"""The vocabulary in which records and raw streams are declared. A log carries its declarations."""

# What is stored for a field: its value, its change, or the change in its change.
PLAIN = 0
STEP = 1
TOTAL = 2

MAX_FIELDS = 8
# STEP and TOTAL fields wrap at this many bits, signed, and the host unwraps them.
WRAP_BITS = 28
TICK_BITS = 30
TOTALS_SUFFIX = "_totals"
"""Ends the name of a record of running sums, which are kept even when the flash is full."""
NOT_SUMS = ("peak_", "longest_")
"""Begins the name of a field that is no sum, though it is in such a record."""


class Field:
    """An integer of which `counts` make `units` of the unit that ends its name.

    With `names`, the integer is an index into them instead; add names only at the end.
    """

    # Each keeps only what differs from these, to spare a pod's heap.
    counts = units = 1
    coding = PLAIN
    names: "tuple[str, ...]" = ()

    def __init__(
        self,
        name: str,
        counts: int = 1,
        units: int = 1,
        coding: int = PLAIN,
        names: "tuple[str, ...]" = (),
    ) -> None:
        self.name = name
        if counts != 1:
            self.counts = counts
        if units != 1:
            self.units = units
        if coding:
            self.coding = coding
        if names:
            self.names = names


class Record:
    """A type of event. An interval is stamped with its start and has a `duration_s` field.

    Ids are never reused: 1 to 15 are common, then 16 each for wheel, frame, seat and arm.
    """

    def __init__(self, id: int, name: str, *fields: Field) -> None:
        self.id = id
        self.name = name
        self.fields = fields
