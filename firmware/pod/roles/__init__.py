"""Which sensors feed which kernels, and which events result. Each module has a class `Role`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.sensors import Source


class BaseRole:
    """Made with `(board, settings, log)`, which may allocate but must not touch a sensor."""

    poll_ms = 250
    """How long the loop may sleep between polls."""
    sources: "tuple[Source, ...]" = ()

    def checkpoint(self) -> None:
        """Log the running totals. Called before each commit; a full flash keeps only these."""

    def finish(self) -> None:
        """The run ends: log whatever is held back, and close open intervals."""

    def live(self) -> "dict[str, Any]":
        """The present state for a display, in the units that the keys name."""
        return {}
