"""Host tools for chairpod's wheelchair sensor pods. docs/python.md is the manual.

The names in `__all__` are the public interface, and stay. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from chairpod.errors import ChairpodError, InputError, PodUnreachable
from podwire import VERSION

if TYPE_CHECKING:
    from chairpod.analysis.comparison import check
    from chairpod.analysis.reference import analyze
    from chairpod.analysis.summary import summarize
    from chairpod.dump import read_dump
    from chairpod.dump.listing import list_events
    from chairpod.readers import read_trace, write_trace
    from chairpod.roles.arm import arm_features
    from chairpod.runtime.replay import replay

__version__ = VERSION
__all__ = [
    "ChairpodError",
    "InputError",
    "PodUnreachable",
    "analyze",
    "arm_features",
    "check",
    "list_events",
    "read_dump",
    "read_trace",
    "replay",
    "summarize",
    "write_trace",
]

# Imported on first use, so that the command line starts quickly.
_MODULES = {
    "analyze": "analysis.reference",
    "arm_features": "roles.arm",
    "check": "analysis.comparison",
    "list_events": "dump.listing",
    "read_dump": "dump",
    "read_trace": "readers",
    "replay": "runtime.replay",
    "summarize": "analysis.summary",
    "write_trace": "readers",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'chairpod' has no attribute {name!r}")
    return getattr(import_module(f"chairpod.{_MODULES[name]}"), name)
