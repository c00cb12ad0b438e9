"""The seat's initialisation routine, and the calibration of its sensors to force."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chairpod.errors import InputError
from chairpod.settings import declared
from podref.pressure import mat_of, spread
from podref.resample import seat_stretches
from podref.trace import Array, Trace
from podwire.roles.seat import COUNTS_PER_N, MODEL_ONE, RATE_HZ, SENSORS
from podwire.seat_mat import ceilings
from podwire.seat_model import SHIPPED

if TYPE_CHECKING:
    from podwire.setting import Settings

STEPS = (
    ("Sit upright, as you usually do, and keep still.", 20),
    ("Lean forward as far as is comfortable and safe, and stay there.", 15),
    ("Sit upright again.", 12),
    ("Lean to your right as far as is comfortable and safe, and stay there.", 15),
    ("Sit upright again.", 12),
    ("Lean to your left as far as is comfortable and safe, and stay there.", 15),
    ("Sit upright again.", 8),
)
"""What to tell the sitter, and for how many seconds."""

SHORTEST_S = 20
LONGEST_S = 3600
HELD_SAMPLES = 3 * RATE_HZ + 1
LEAST_REACH = 0.15
"""Of the usual reach on this mat."""
LEAST_SHARE = 0.25
"""Of the sitter's own longest reach."""

_AGAIN = "Record it again: upright, then a full lean forward, right and left, upright in between."


def initialise(trace: Trace, settings: Settings) -> Settings:
    """The settings that a recording of the routine gives. The leans may come in any order."""
    held = _held_forces(trace)
    mat = mat_of(settings["seat_positions_cm"])
    centre_cm = held @ mat.positions_cm / held.sum(axis=1, keepdims=True)
    # The routine begins upright, and comes back to it between the leans.
    away_cm = np.hypot(*(centre_cm - np.median(centre_cm[: 5 * RATE_HZ], axis=0)).T)
    upright = away_cm <= max(0.2 * away_cm.max(), away_cm.min())
    right_cm, forward_cm = (centre_cm - np.median(centre_cm[upright], axis=0)).T

    ways = {
        "to the left": -right_cm[-right_cm > forward_cm / 2],
        "to the right": right_cm[right_cm > forward_cm / 2],
        "forward": forward_cm[forward_cm > np.abs(right_cm)],
    }
    reach_cm = np.array([_plateau(moved_cm) for moved_cm in ways.values()])
    # Side leans are measured against each other: on a soft cushion both can be short.
    longest_cm = np.array([reach_cm[:2].max()] * 2 + [reach_cm.max()])
    least_cm = np.maximum(LEAST_REACH * mat.reach_cm, LEAST_SHARE * longest_cm).clip(0.25)
    if missing := [way for way, short in zip(ways, reach_cm < least_cm, strict=True) if short]:
        raise InputError(f"{trace.name} shows no full lean {' or '.join(missing)}. {_AGAIN}")

    baseline = np.median(held[upright], axis=0)
    soft = spread(baseline) > (settings["seat_model"] or SHIPPED)[0] / MODEL_ONE
    return {
        "seat_load_n": float(f"{baseline.sum():.4g}"),
        "seat_reach_cm": [round(float(reach), 2) for reach in reach_cm],
        "cushion_base": "auto" if settings["cushion"] == "air" else "soft" if soft else "rigid",
    }


def weigh(trace: Trace, settings: Settings, sensor: int, weight_n: float) -> Settings:
    """`seat_n_per_ms`, from a recording with a known weight on one sensor, numbered from 1.

    An initialisation was measured with the old gain, so it is cleared.
    """
    if not 1 <= sensor <= SENSORS:
        raise InputError(f"There is no seat sensor {sensor}. Choose one from 1 to {SENSORS}.")
    reading_n = float(np.median(_forces(trace)[:, sensor - 1]))
    gains = list(settings["seat_n_per_ms"])
    if reading_n * COUNTS_PER_N >= 0.99 * ceilings(settings)[sensor - 1]:
        raise InputError(f"Sensor {sensor} is saturated in {trace.name}. Use a lighter weight.")
    gain = round(gains[sensor - 1] * weight_n / reading_n, 1) if reading_n else 0
    if not declared()["seat_n_per_ms"].admits([gain] * SENSORS):
        raise InputError(
            f"Sensor {sensor} reads {reading_n:.3g} N under {weight_n:.3g} N in {trace.name}. "
            "Put the weight on that sensor alone, and check its wires."
        )
    gains[sensor - 1] = gain
    return {"seat_n_per_ms": gains, "seat_load_n": None, "seat_reach_cm": None}


def _forces(trace: Trace) -> Array:
    stretches = [force for _, force in seat_stretches(trace)] if "force_n" in trace else []
    if not stretches:
        raise InputError(f"{trace.name} has no seat forces. It needs force_1_n to force_6_n.")
    return np.concatenate(stretches)


def _held_forces(trace: Trace) -> Array:
    """The forces while somebody sat, without whatever was not held for a moment."""
    force = _forces(trace)
    if len(force) > LONGEST_S * RATE_HZ:
        raise InputError(
            f"{trace.name} lasts over an hour, too long for an initialisation. {_AGAIN}"
        )
    total = force.sum(axis=1)
    force = force[total > 0.25 * np.quantile(total, 0.9)]
    if len(force) >= SHORTEST_S * RATE_HZ:
        held = np.median(sliding_window_view(force, HELD_SAMPLES, axis=0), axis=2)
        total = force.sum(axis=1)
        # An empty mat's readings are mostly noise.
        if held.sum(axis=1).all() and np.median(np.abs(np.diff(total))) < 0.1 * np.median(total):
            return np.asarray(held)
    raise InputError(f"{trace.name} shows nobody sitting for {SHORTEST_S} s. {_AGAIN}")


def _plateau(moved_cm: Array) -> float:
    if len(moved_cm) < RATE_HZ or moved_cm.max() <= 0:
        return 0.0
    return float(np.median(moved_cm[moved_cm >= 0.8 * moved_cm.max()]))
