"""The middle of the axle, joined from one or two wheel pods and a frame pod. See docs/chair.md."""

from chairpod.analysis.chair.motion import Motion, motion, travel

__all__ = ["Motion", "motion", "travel"]
