"""Names for the kinds of numpy array that the stages pass to each other."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indexes = NDArray[np.int32]
Places = NDArray[np.signedinteger]  # indexes of any width: numpy's own results are wider than the bank's

NO_UNITS: Indexes = np.empty(0, np.int32)


def mask_of(chosen: Places | Sequence[int], size: int) -> Mask:
    """An array of this size that is true at the chosen indexes."""
    mask = np.zeros(size, bool)
    mask[chosen] = True
    return mask
