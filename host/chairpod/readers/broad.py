"""MATLAB files of the BROAD orientation benchmark (Laidig, Caruso, Cereatti and Seel, 2021)."""

import math
import warnings
from typing import IO, Any

import numpy as np

from chairpod.readers.common.plausible import STANDARD_GRAVITY_M_S2
from chairpod.readers.common.refusal import Refusal, limit_bytes, limit_samples
from chairpod.readers.common.samples import keep_rows, warned
from chairpod.readers.common.source import Source
from chairpod.words import counted
from podref.trace import Trace

MAGIC = b"MATLAB "

_RATE = "sampling_rate"
_VARIABLES = {
    "imu_acc": ("accel_g", 1 / STANDARD_GRAVITY_M_S2),
    "imu_gyr": ("gyro_dps", math.degrees(1)),
    "imu_mag": ("mag_ut", 1.0),
}
_NOT_BROAD = (
    "a MATLAB file must be sound, of version 7 or older, and hold imu_acc, imu_gyr and "
    "sampling_rate as BROAD's do. Export other data as CSV."
)


def read(source: Source) -> Trace:
    with source.open() as file:
        variables = _variables(file, source.size)
    rate_hz = float(variables[_RATE].item())
    if not 0 < rate_hz < 1e6:
        raise Refusal(f"its sampling_rate is {rate_hz:g}. Correct that.")
    with np.errstate(over="ignore", invalid="ignore"):
        groups = {
            group: np.ascontiguousarray(variables[name] * factor, dtype=np.float32)
            for name, (group, factor) in _VARIABLES.items()
            if name in variables
        }
    sound = np.all([np.isfinite(values).all(axis=1) for values in groups.values()], axis=0)
    trace = keep_rows(Trace(np.arange(len(sound)) / rate_hz, groups), sound)
    lost = len(sound) - len(trace)
    return warned(trace, f"left out {counted(lost, 'row')} without values.") if lost else trace


def _variables(file: IO[bytes], size: int) -> dict[str, Any]:
    """The variables, unpacked only once their stated shapes have been checked."""
    from scipy.io import loadmat, whosmat

    try:
        with warnings.catch_warnings(action="error"):
            listed = whosmat(file)
            shapes = {name: shape for name, shape, kind in listed if kind in ("double", "single")}
            shapes |= {
                name: shape for name, shape, kind in listed if name == _RATE and "int" in kind
            }
            rows = shapes["imu_acc"][0]
            wanted = {name: (rows, 3) for name in _VARIABLES if name in shapes} | {_RATE: (1, 1)}
            if any(shapes[name] != shape for name, shape in wanted.items()):
                raise Refusal(_NOT_BROAD)
            limit_samples(rows)
            limit_bytes(rows * 24 * len(wanted), size)
            loaded = loadmat(file, variable_names=list(wanted))
            return {name: loaded[name].astype(np.float64) for name in wanted}
    except (Refusal, MemoryError):
        raise
    except Exception as error:  # SciPy raises errors of a dozen kinds on a damaged file
        raise Refusal(_NOT_BROAD) from error
