"""Dumps: a pod's blocks in a file, and the runs that they describe. See docs/log-format.md."""

from chairpod.dump.container import Dump, read_dump

__all__ = ["Dump", "read_dump"]
