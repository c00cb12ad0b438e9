"""Which way about a wheel pod's own axle is forward."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chairpod.analysis.chair.rows import Pieces
from chairpod.run import Run
from podref.trace import Array
from podwire.roles.wheel import AXLE
from podwire.setting import Settings

CLEAR_CAMBER_DEG = 4.0
"""Less could be an accelerometer's offset, or a pavement's fall."""
_SAME_MOUNT_COSINE = 0.7
_AMPLE_M = 50.0
_SHORT_M = 5.0
_PIVOT_REMAINDER = 0.35

LEFTWARD = {"left": 1, "right": -1}


class Forward(NamedTuple):
    signs: list[Array]
    """For each run, and each of its pieces: 1 if positive turns go forward, else -1."""
    basis: str
    """What settled that for most of the travel: calibration, camber, rolling or pivoting."""
    camber_deg: float
    axle: Array
    """In the sensor's axes, pointing left."""


class _Evidence(NamedTuple):
    """Sums over one mounting. Those that `_SIGNED` marks change sign with the axle."""

    travel_m: float
    rise_m: float
    net_m: float
    straight_m: float
    straight_net_m: float
    pivot_net_m: float
    """How much less the axle's middle travels if positive turns go forward."""
    pivot_both_m: float


_SIGNED = np.array([False, True, True, False, True, True, False])


def forward(runs: Sequence[Run], pieces: Sequence[Pieces], side: str) -> Forward:
    """A pod may be moved, so each stretch with one axle is settled, with help from its like."""
    found = [_mountings(run, part, side) for run, part in zip(runs, pieces, strict=True)]
    axles, sums = (np.concatenate([part[column] for part in found]) for column in (1, 2))
    cosines = axles @ axles.T
    alike = np.sign(cosines) * (np.abs(cosines) > _SAME_MOUNT_COSINE) * (sums[:, :1] < _AMPLE_M)
    np.fill_diagonal(alike, 1)
    pooled = [_Evidence(*row) for row in np.where(_SIGNED, alike @ sums, np.abs(alike) @ sums)]
    owners = [run for run, part in zip(runs, found, strict=True) for _ in part[1]]
    verdicts = [
        _settle(evidence, axle, run.settings, side)
        for evidence, axle, run in zip(pooled, axles, owners, strict=True)
    ]
    signs = np.array([sign for sign, _ in verdicts])
    firsts = np.cumsum([0] + [len(part[1]) for part in found])
    main = int(sums[:, 0].argmax())
    return Forward(
        [signs[first + part[0]] for first, part in zip(firsts, found, strict=False)],
        verdicts[main][1],
        _camber_deg(pooled[main]),
        signs[main] * axles[main],
    )


def _mountings(run: Run, pieces: Pieces, side: str) -> tuple[Array, Array, Array]:
    """The mounting that each piece has, and the axle and the `_Evidence` of each mounting."""
    rows = run.table(AXLE)
    axles, rises = np.column_stack([rows["x"], rows["y"], rows["z"]]), rows["rise"]
    if not len(axles):
        axles, rises = np.zeros((1, 3)), np.zeros(1)
    moved = np.vecdot(axles[1:], axles[:-1]) < _SAME_MOUNT_COSINE
    lasts = np.flatnonzero(np.r_[moved, True])
    mounting = np.searchsorted(rows["t_s"][1:][moved] - 1e-3, pieces.t_s[1:])

    rolled_m = pieces.turns * run.circumference_m
    swing_m = -LEFTWARD[side] * np.radians(pieces.heading_deg) * run.settings["track_width_m"] / 2
    straight = np.abs(swing_m) <= np.abs(rolled_m) / 2
    if_forward_m, if_backward_m = np.abs(rolled_m - swing_m), np.abs(rolled_m + swing_m)
    # The axle is logged as it gets better known, so the next row speaks best for a piece.
    row = np.minimum(np.searchsorted(rows["t_s"], pieces.t_s[1:]), lasts[mounting])
    evidence = (
        *(np.abs(rolled_m), np.abs(rolled_m) * rises[row], rolled_m),
        *(straight * np.abs(rolled_m), straight * rolled_m),
        *(if_backward_m - if_forward_m, if_backward_m + if_forward_m),
    )
    sums = np.column_stack([np.bincount(mounting, part, len(lasts)) for part in evidence])
    return mounting, axles[lasts], sums


def _settle(evidence: _Evidence, axle: Array, settings: Settings, side: str) -> tuple[int, str]:
    calibrated = settings["wheel_axle"]
    cosine = float(axle @ calibrated / max(math.hypot(*calibrated), 1e-9)) if calibrated else 0.0
    if abs(cosine) > _SAME_MOUNT_COSINE:
        return _sign(cosine), "calibration"
    # An accelerometer alone takes curves and speed for camber, so it is asked only on short rides.
    doubt = 1 if settings["gyroscope"] else 2 if abs(evidence.net_m) < _SHORT_M else math.inf
    if _camber_deg(evidence) >= doubt * CLEAR_CAMBER_DEG:
        # Wheels lean inward at the top, so their axles rise outward.
        return _sign(evidence.rise_m) * LEFTWARD[side], "camber"
    if evidence.straight_m >= min(2.0, 0.3 * evidence.travel_m):
        return _sign(evidence.straight_net_m), "rolling"
    least_m = (evidence.pivot_both_m - abs(evidence.pivot_net_m)) / 2
    if least_m < _PIVOT_REMAINDER * evidence.travel_m:
        return _sign(evidence.pivot_net_m), "pivoting"
    return _sign(evidence.net_m), "rolling"


def _camber_deg(evidence: _Evidence) -> float:
    return float(np.degrees(np.arcsin(min(1, abs(evidence.rise_m) / max(evidence.travel_m, 1e-9)))))


def _sign(value: float) -> int:
    return -1 if value < 0 else 1
