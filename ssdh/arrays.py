"""Names for the array types that the packages pass around, and a set of their values."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_Whole = TypeVar("_Whole", np.int32, np.int64)


def distinct(values: NDArray[_Whole], *, nearly_sorted: bool = False) -> NDArray[_Whole]:
    """As `np.unique`, without the hashing of whole numbers that it does before it sorts."""
    ordered = np.sort(values, kind="stable" if nearly_sorted else None)
    is_new = np.ones(len(ordered), dtype=np.bool_)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]
