"""The orientation filters on the BROAD benchmark, beside two published packages."""

from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.io import loadmat
from scipy.spatial.transform import Rotation

from chairpod.readers import read_trace
from chairpod.runtime.job import Job
from chairpod.runtime.launcher import run
from chairpod.runtime.tape import imu_tape
from chairpod.settings import for_role
from chairpod.validation.table import Table
from podref import attitude
from podref.trace import Array, Trace

GAIN = 0.033
"""The default of the `ahrs` package."""


class Trial(NamedTuple):
    trace: Trace
    up: Array
    """By optical tracking; NaN where that failed, or outside the movement."""

    @classmethod
    def read(cls, path: Path) -> "Trial":
        stored = loadmat(path, variable_names=["opt_quat", "movement"])
        scored = np.isfinite(stored["opt_quat"]).all(axis=1) & (stored["movement"].ravel() > 0)
        up = np.full((len(scored), 3), np.nan)
        up[scored] = ups(stored["opt_quat"][scored])
        return cls(read_trace(path).only("accel_g", "gyro_dps"), up)

    def error_deg(self, rows: Array | slice, up: Array) -> float:
        return apart_deg(self.up[rows], up)


def ups(quaternions: Array) -> Array:
    rotation = Rotation.from_quat(np.asarray(quaternions, dtype=float), scalar_first=True)
    return np.asarray(rotation.inv().apply([0, 0, 1]))


def apart_deg(a: Array, b: Array) -> float:
    """The RMS angle between two series of directions."""
    angles = np.arctan2(np.linalg.norm(np.cross(a, b), axis=1), np.vecdot(a, b))
    return float(np.degrees(np.sqrt(np.nanmean(angles**2))))


def in_floats(trace: Trace, gain: float) -> tuple[Array, Array]:
    """The rows at which the reference gives up, and what it gives."""
    parts = list(attitude.follow(trace, gain=gain))
    time_s, up = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("time_s", "up")
    )
    return np.searchsorted(trace.time_s, time_s), up


def fixed_against_floats_deg(trace: Trace, gain: float) -> float:
    """The firmware against the reference, both on the counts that the pod's chip would give."""
    tape = imu_tape(trace)
    options = {"gain_milli": round(1000 * gain)}
    job = Job(
        "wheel", for_role("wheel", {}), {"imu": tape}, script="virtual.attitudes", options=options
    )
    fixed = np.array(run(job).result)

    values = np.frombuffer(b"".join(tape.chunks()), "<i2").reshape(-1, 6) / tape.counts_per_unit
    time_s = np.arange(len(values)) * tape.period_ns / 1e9
    rows, up = in_floats(Trace(time_s, {"gyro_dps": values[:, :3], "accel_g": values[:, 3:]}), gain)
    return apart_deg(fixed[:, 1:], up[np.searchsorted(rows, fixed[:, 0])])


def by_vqf(trace: Trace) -> Array:
    from vqf import VQF

    return ups(VQF(trace.period_s).updateBatch(*_si_units(trace))["quat6D"])


def by_ahrs(trace: Trace) -> Array:
    from ahrs.filters import Madgwick

    gyro_rad_s, accel_m_s2 = _si_units(trace)
    return ups(Madgwick(gyro_rad_s, accel_m_s2, frequency=1 / trace.period_s, gain=GAIN).Q)


def tables(data: Path) -> Iterator[Table]:
    peers = [(name, by) for name, by in (("ahrs", by_ahrs), ("vqf", by_vqf)) if find_spec(name)]
    paths = sorted((data / "broad").glob("*.mat"))
    errors_deg = []
    for trial in map(Trial.read, paths):
        errors_deg.append(
            [trial.error_deg(*in_floats(trial.trace, gain)) for gain in (GAIN, 0.0)]
            + [trial.error_deg(slice(None), by(trial.trace)) for _, by in peers]
            + [fixed_against_floats_deg(trial.trace, gain) for gain in (GAIN, 0.0)]
        )
    names = [*(path.stem.replace("_", " ") for path in paths), "Mean"]
    rows = [*errors_deg, np.mean(errors_deg, axis=0).tolist()]
    yield Table(
        "Orientation filters",
        "BROAD (Laidig, Caruso, Cereatti and Seel, dlaidig/broad; CC BY 4.0).",
        (
            *("Trial", "`madgwick`", "`smooth`", *(f"The `{name}` package" for name, _ in peers)),
            *("Fixed point, `madgwick`", "Fixed point, `smooth`"),
        ),
        [(name, *(f"{deg:.3f}" for deg in row)) for name, row in zip(names, rows, strict=True)],
        "RMS degrees of inclination. First the float references and the packages against optical "
        f"tracking, with Madgwick's gain at {GAIN}; ours also learn the gyroscope's bias, which "
        "`ahrs` does not. Then the firmware against the references, both at the pod's 104 Hz. The "
        "targets are `ahrs` plus 0.1 for `madgwick`, 1.25 times the mean of `vqf` for `smooth`, "
        "and 0.1 for fixed point.",
    )


def _si_units(trace: Trace) -> tuple[Array, Array]:
    return np.radians(trace["gyro_dps"], dtype=float), 9.80665 * trace["accel_g"].astype(float)
