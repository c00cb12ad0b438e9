"""A calibration as data: what to tell the user, what to record, and how that becomes settings."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from podref.trace import Trace
    from podwire.setting import Settings


@dataclass(frozen=True)
class Routine:
    name: str
    purpose: str
    steps: Sequence[tuple[str, float]]
    """A sentence for the user, and for how many seconds it holds."""
    solve: Callable[[Trace, Settings], Settings]
    """The settings to change, from the raw samples and the pod's settings. Raises InputError."""
    during: Settings = field(default_factory=dict)
    """Settings that hold only while it is recorded."""

    @property
    def duration_s(self) -> float:
        return sum(seconds for _, seconds in self.steps)
