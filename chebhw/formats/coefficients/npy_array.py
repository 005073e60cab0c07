"""Taps in a .npy file."""

import io
import math

import numpy as np

from chebhw.base.errors import InputError
from chebhw.formats.coefficients.dialect import Found, Taps, Writer
from chebhw.formats.npy import read_header
from chebhw.formats.scanning import MOST_ITEMS, too_many


def read_npy(data: bytes) -> Found:
    """A row or a column."""
    header = read_header(io.BytesIO(data))
    count = math.prod(header.shape)
    if count not in (*header.shape, 1) or not count:
        raise InputError(f"the array has the shape {header.shape}; give one row of taps")
    if count > MOST_ITEMS:
        raise too_many()
    with np.errstate(all="ignore"):
        return Found([np.frombuffer(data, header.dtype, count, header.offset).astype(float).tolist()], "NumPy array")


def _write(taps: Taps) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, np.array(taps.values, np.int64))
    return buffer.getvalue()


WRITERS = (Writer("npy", (".npy",), _write),)
