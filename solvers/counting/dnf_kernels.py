"""Evaluates a DNF formula on 64 assignments at a time, one in each bit of a word."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gadgetry.solvers.jit import kernel


@kernel
def satisfied(
    words: NDArray[np.int64], literals: NDArray[np.int64], starts: NDArray[np.int64], out: NDArray[np.int64]
) -> None:
    """Mark in `out[row]` the assignments in `words[row]`, a word for each variable, that satisfy some term.

    Term i is `literals[starts[i]:starts[i + 1]]`.
    """
    for row in range(len(words)):
        some = 0
        for i in range(len(starts) - 1):
            every = ~some
            for place in range(starts[i], starts[i + 1]):
                every &= words[row, literals[place] >> 1] ^ -(literals[place] & 1)
                # Testing after each literal would stop sooner, but where the processor cannot foresee it.
                if (place - starts[i]) & 7 == 7 and not every:
                    break
            some |= every
        out[row] = some
