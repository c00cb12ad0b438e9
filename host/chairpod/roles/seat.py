"""Getting a recording ready for the seat role."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from chairpod.errors import InputError
from chairpod.training.model import WISAT_FILE, Model
from podref.resample import seat_stretches
from podref.trace import Array, Trace
from podwire.roles.seat import COUNTS_PER_N, RATE_HZ, SENSORS, SETTINGS, USUAL_LOAD_N
from podwire.seat_mat import ceilings

if TYPE_CHECKING:
    from podwire.setting import Settings

BLOCK_SAMPLES = 5 * RATE_HZ
LIGHTEST_SITTER_N = 70.0
STIR_CM = 1.0
FLAT_TOP_SAMPLES = 10 * RATE_HZ
_CIRCUIT = ("seat_divider_ohm", "seat_n_per_ms")


def load_model(text: str) -> list[int] | None:
    """`seat_model` as it is typed: a file from `chairpod train`, `wisat` or `shipped`."""
    if text == "shipped":
        return None
    return Model.read(WISAT_FILE if text == "wisat" else Path(text).expanduser()).setting()


PARSERS: dict[str, Callable[[str], Any]] = {"seat_model": load_model}


def prepare(trace: Trace, settings: Settings, init: Trace | None) -> tuple[Settings, list[str]]:
    """Find the sitter's load in the recording's unit, and scale that to a pod's usual newtons."""
    stretches = [force for _, force in seat_stretches(trace)] if "force_n" in trace else []
    if not stretches:
        raise InputError(f"{trace.name} has no seat forces. It needs force_1_n to force_6_n.")
    force = np.concatenate(stretches)
    notes = _flat_tops(force)
    if init is not None:
        from chairpod.calibration.seat import initialise

        settings = settings | initialise(init, settings)
    load = settings["seat_load_n"]
    seen = _sitter_load(force, np.array(settings["seat_positions_cm"]))
    if load and seen and seen > 4 * load:
        notes.append(
            f"The sitter reads {seen / load:.0f} times more in {trace.name} than at "
            "initialisation, so the load was taken from the recording. Check that the units match."
        )
        load = seen
    load = load or seen
    if load is None:
        notes.append(
            f"Nothing in {trace.name} moves like a sitter or weighs {LIGHTEST_SITTER_N:.0f} N, so "
            "the seat counts as empty. If somebody sat there, give --init, or set seat_load_n to "
            "what the six sensors read in all."
        )
        load = 4 * LIGHTEST_SITTER_N
    scale = float(np.clip(USUAL_LOAD_N / load, 1e-12, 1e15))
    # The recording is in force already, so the circuit that made it no longer matters.
    circuit = {each.key: each.default for each in SETTINGS if each.key in _CIRCUIT}
    return settings | circuit | {"seat_load_n": USUAL_LOAD_N, "seat_trace_scale": scale}, notes


def rescaled(trace: Trace, settings: Settings) -> Trace:
    """The recording in the pod's newtons, and within the pod's range."""
    force = trace["force_n"].astype(float) * settings["seat_trace_scale"]
    force = np.clip(force, 0, np.array(ceilings(settings)) / COUNTS_PER_N).astype(np.float32)
    return replace(trace, groups=trace.groups | {"force_n": force})


def _sitter_load(force: Array, positions_cm: Array) -> float | None:
    """What the sensors read in all under the sitter, in an unknown unit, if anybody sat there.

    The heaviest steady load is a sitter if it ever stirs, or could be one in newtons.
    """
    size = min(BLOCK_SAMPLES, len(force))
    blocks = force[: len(force) // size * size].reshape(-1, size, SENSORS)
    held = np.median(blocks, axis=1)
    total = held.sum(axis=1)
    # Without the most loaded sensor, which may be stuck.
    others = total - held.max(axis=1)
    loaded = others > 0.4 * np.sort(others)[-min(3, len(others))]
    if not loaded.any():
        return None
    load = float(np.median(np.minimum(total, 3 * others)[loaded]))
    centre_cm = held[loaded] @ positions_cm / total[loaded, None]
    steps_cm = np.hypot(*np.diff(centre_cm, axis=0, prepend=centre_cm[:1]).T)
    stirs = steps_cm.max() > max(STIR_CM, 8 * np.median(steps_cm))
    steady = np.median(blocks[loaded].sum(axis=2).std(axis=1)) < 0.1 * load
    return load if load >= LIGHTEST_SITTER_N or (stirs and steady) else None


def _flat_tops(force: Array) -> list[str]:
    """A recorder's range is unknown, but a sensor that reaches it repeats its highest reading."""
    at_top = (force[1:] == force.max(axis=0)) & (force[:-1] == force.max(axis=0))
    others_vary = (np.diff(force, axis=0) != 0).sum(axis=1, keepdims=True) >= SENSORS // 2
    clipped = ((at_top & others_vary).sum(axis=0) >= FLAT_TOP_SAMPLES) & (np.ptp(force, axis=0) > 0)
    return [
        f"Seat sensor {sensor + 1} seems saturated in the recording: it stays at its highest "
        "reading while the others vary. Weight shifts may have been missed."
        for sensor in np.flatnonzero(clipped)
    ]
