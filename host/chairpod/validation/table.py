"""One table of the validation page."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    title: str
    source: str
    """Whose recordings they are, with their licence, or what was simulated."""
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""
    """The method, and what the figures do not show."""

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        grid = "\n".join("| " + " | ".join(map(str, cells)) + " |" for cells in lines)
        return "\n\n".join(filter(None, [f"## {self.title}", self.source, grid, self.note]))
