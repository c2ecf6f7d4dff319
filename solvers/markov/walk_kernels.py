"""The inner loop of a walk on a Markov chain."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gadgetry.solvers.jit import kernel


@kernel
def walk(
    running: NDArray[np.float64], state: int, uniforms: NDArray[np.float64], path: NDArray[np.int64]
) -> None:
    """Write the next states to `path`, one for each uniform draw. `running` holds each row's running sums."""
    for step in range(len(uniforms)):
        point, low, high = uniforms[step] * running[state, -1], 0, len(running) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if running[state, middle] > point else (middle + 1, high)
        path[step] = state = low
