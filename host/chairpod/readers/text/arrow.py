"""Between Arrow and NumPy, with NaN for null. Arrow's own way imports pandas, which is slow."""

import numpy as np
import pyarrow as pa

from podref.trace import Array


def to_numpy(doubles: pa.Array) -> Array:
    validity, data = doubles.buffers()
    values = np.frombuffer(data, np.float64, len(doubles))
    if not doubles.null_count:
        return values
    valid = np.unpackbits(np.frombuffer(validity, np.uint8), count=len(doubles), bitorder="little")
    return np.where(valid, values, np.nan)


def to_arrow(values: Array) -> pa.Array:
    validity = np.packbits(~np.isnan(values), bitorder="little")
    buffers = [pa.py_buffer(validity), pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)
