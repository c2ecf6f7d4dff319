"""The inner loop of Freivalds' test on large matrices."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gadgetry.solvers.jit import kernel


@kernel
def times_vector(matrix: NDArray[np.int64], vector: NDArray[np.int64], out: NDArray[np.int64]) -> int:
    """Write the product mod 2⁶⁴ to `out`, and return the bitwise OR of the entries' absolute values.

    Reading the matrix is nearly all of the cost, so one pass does both.
    """
    seen = 0
    for i in range(matrix.shape[0]):
        total = 0
        for j in range(matrix.shape[1]):
            total += matrix[i, j] * vector[j]
            seen |= abs(matrix[i, j])
        out[i] = total
    return seen
