"""Names for the array types that the packages pass around, and a set of their values."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_Whole = TypeVar("_Whole", np.int32, np.int64)


def distinct(values: NDArray[_Whole]) -> NDArray[_Whole]:
    """As `np.unique`, which hashes whole numbers before it sorts and takes ten times as long."""
    ordered = np.sort(values)
    is_new = np.ones(len(ordered), dtype=np.bool_)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]
