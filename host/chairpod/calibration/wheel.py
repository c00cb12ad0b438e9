"""Which way is forward for a wheel pod, and the diameter on which its wheel really rolls."""

import numpy as np

from chairpod.analysis.chair.pods import WheelPod
from chairpod.analysis.chair.sides import OTHER
from chairpod.analysis.reference import analyze
from chairpod.calibration.routine import Routine
from chairpod.errors import InputError
from podref.trace import Trace
from podwire.setting import Settings

COURSE_M = 10.0

_LEAST_TURNS = 1.0
_ONE_WAY = 0.8
_STRAIGHT_DEG = 20.0
_STILL_S = 0.3
_LIKELY_DIAMETERS_M = (0.4, 0.8)
_LIKELY_CHANGE = 0.15


def forward(trace: Trace, settings: Settings) -> Settings:
    """`wheel_axle` from a roll forward, and `wheel_side` too if the camber shows it."""
    wheel = _rolled(trace, settings)
    ahead = wheel.turns.value[-1] > 0
    axle = wheel.forward.axle * (1 if ahead else -1)
    found: Settings = {"wheel_axle": [round(float(part), 4) for part in axle.clip(-1, 1)]}
    if wheel.forward.basis == "camber":
        found["wheel_side"] = wheel.side if ahead else OTHER[wheel.side]
    return found


def diameter(trace: Trace, settings: Settings, distance_m: float = COURSE_M) -> Settings:
    """`wheel_diameter_m`, and what `forward` gives, from a straight roll of a known length."""
    found = forward(trace, settings)
    wheel = _rolled(trace, settings)
    if len(trace.stretches) > 1:
        raise InputError(f"{trace.name} has a gap, in which turns may be lost. Record it again.")
    moved_s = wheel.t_s[1:][np.diff(wheel.moving_s.value) > 0]
    if moved_s[-1] > trace.time_s[-1] - _STILL_S:
        raise InputError(f"{trace.name} ends while the wheel still rolls. Stop at the mark sooner.")
    heading_deg = wheel.heading_deg.value if wheel.heading_deg else np.zeros(1)
    if np.ptp(heading_deg) > _STRAIGHT_DEG:
        raise InputError(
            f"{trace.name} turns by {np.ptp(heading_deg):.0f} degrees. Roll along a straight line."
        )
    rolled_m = distance_m + wheel.swing_m(found.get("wheel_side", wheel.side), heading_deg[-1])
    diameter_m = float(rolled_m / abs(wheel.turns.value[-1]) / np.pi)
    usual = _LIKELY_DIAMETERS_M[0] <= diameter_m <= _LIKELY_DIAMETERS_M[1]
    if not usual and abs(diameter_m / settings["wheel_diameter_m"] - 1) > _LIKELY_CHANGE:
        raise InputError(
            f"{trace.name} gives a diameter of {diameter_m:.2f} m, which is unlikely. Roll exactly "
            f"{distance_m:g} m; for an unusual wheel, set wheel_diameter_m roughly first."
        )
    return found | {"wheel_diameter_m": round(diameter_m, 4)}


def _rolled(trace: Trace, settings: Settings) -> WheelPod:
    wheel = WheelPod.of([analyze(trace, "wheel", settings | {"wheel_axle": None})])
    turns = np.diff(wheel.turns.value)
    if abs(turns.sum()) < max(_LEAST_TURNS, _ONE_WAY * np.abs(turns).sum()):
        raise InputError(
            f"{trace.name} shows {np.abs(turns).sum():.1f} turns of the wheel, and "
            f"{abs(turns.sum()):.1f} of them one way. Roll 4 m or more forward, without reversing."
        )
    return wheel


ROUTINES = (
    Routine(
        "forward",
        "which way is forward",
        (("Keep still.", 3), ("Roll straight forward for 4 m or more.", 10)),
        forward,
    ),
    Routine(
        "diameter",
        f"the wheel's rolling diameter, over two marks {COURSE_M:g} m apart on a level floor",
        (
            ("Sit in the chair with the axle over the first mark, and keep still.", 3),
            ("Roll straight to the second mark, stop with the axle over it, and keep still.", 30),
        ),
        diameter,
    ),
)
