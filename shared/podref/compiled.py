"""Numba checks a cached function against its own file, but not against those of its callees."""

from contextlib import suppress
from pathlib import Path

_CALLEES = ("madgwick", "quaternion", "rest", "smooth")
"""The modules whose compiled functions other modules' compiled functions call."""


def drop_stale_caches() -> None:
    folder = Path(__file__).parent
    with suppress(OSError):
        changed_s = max((folder / f"{name}.py").stat().st_mtime for name in _CALLEES)
        for index in folder.glob("__pycache__/*.nbi"):
            if index.stat().st_mtime < changed_s:
                index.unlink(missing_ok=True)
