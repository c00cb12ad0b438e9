"""Runs the firmware on the virtual board: on MicroPython, an emulated core or CPython."""

from chairpod.runtime.rig import RUNTIMES, choose, missing_runtimes

__all__ = ["RUNTIMES", "choose", "missing_runtimes"]
