"""A guess at the rows that decide a program, from Seidel's algorithm in floats inside Clarkson's loop.

The loop solves a random sample of d·√n rows, adds the rows that its optimum violates, about √n of them, and
solves again. Every round adds a row of the true basis, so d + 1 rounds are enough (Clarkson, 1995, in the
form with a single sample given by Brise and Gärtner, 2011).
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from gadgetry.solvers.lp.incremental import Tally

if TYPE_CHECKING:
    import numpy as np

    from gadgetry.solvers.lp.seidel_kernels import Floats, Ints

_TESTS_BETWEEN_PAUSES = 2_000_000
_FEW_AT_A_TIME = 5  # from this many variables on, the d! in Seidel's cost makes even a sample too large


def sample_size(n: int, d: int) -> int:
    return min(n, max(d * math.isqrt(n), 20))


def guess_basis(
    A: Floats, b: Floats, c: Floats, sampling: bool, rng: np.random.Generator, tally: Tally
) -> list[int]:
    """The rows that seem to determine the least c·x with A·x <= b, or to contradict each other.

    Without `sampling` this is the plain algorithm: one run over all the rows.
    """
    import numpy as np

    n, d = A.shape
    size = sample_size(n, d) if sampling else n
    working = rng.choice(n, size, replace=False)
    basis = working[:0]
    for _ in range(2 * d + 2):  # more rounds than that mean that rounding errors are going in circles
        # The last basis goes first: the run then starts near the optimum, and few rows move it.
        order = np.concatenate((basis, working))
        if sampling and d >= _FEW_AT_A_TIME:
            chosen, point = _few_at_a_time(A.take(order, axis=0), b[order], c, rng, tally)
            basis = order[chosen]
        else:
            basis, point = _incremental(A, b, c, order, tally)
        if point is None or size == n or not len(violated := _violators(A, b, point, 2 * size, rng, tally)):
            break
        working = rng.permutation(np.concatenate((working, violated)))
    return list(dict.fromkeys(basis.tolist()))


def _few_at_a_time(
    A: Floats, b: Floats, c: Floats, rng: np.random.Generator, tally: Tally
) -> tuple[Ints, Floats | None]:
    """The same loop inside a sample, from its first rows, adding only d violated rows in a round."""
    import numpy as np

    d = len(c)
    working = np.arange(min(len(b), 2 * d))
    for _ in range(1 + 4 * d * len(b).bit_length()):
        basis, point = _incremental(A, b, c, working, tally)
        if point is None or not len(violated := _violators(A, b, point, d, rng, tally)):
            break
        working = np.array(list(dict.fromkeys(np.concatenate((basis, violated, working)).tolist())))
    return basis, point


def _violators(
    A: Floats, b: Floats, point: Floats, most: int, rng: np.random.Generator, tally: Tally
) -> Ints:
    """The rows that the point violates, or a random `most` of them."""
    import numpy as np

    from gadgetry.solvers.lp.seidel_kernels import violators

    found = np.empty(len(b), np.int64)
    count = violators(A, b, point[0], point[1], found)
    tally.violation_tests += len(b)
    return found[:count].copy() if count <= most else found[rng.choice(count, most, replace=False)]


def _incremental(A: Floats, b: Floats, c: Floats, order: Ints, tally: Tally) -> tuple[Ints, Floats | None]:
    """One run over these rows: its basis, and the two parts of its optimum unless it met a contradiction."""
    import numpy as np

    from gadgetry.solvers.lp import seidel_kernels as kernels

    d = len(c)
    end = d + 1 + len(order)
    rows = np.zeros((d + 1, end + 2 * d, d + 2))
    labels = np.zeros((d + 1, end + 2 * d), np.int64)
    rows[d, 0, 2:], rows[d, 1 : d + 1, 2:] = c, np.eye(d)
    rows[d, d + 1 : end, 0], rows[d, d + 1 : end, 2:] = b[order], A.take(order, axis=0)
    labels[d, d + 1 : end] = order
    points, basis = np.zeros((d + 1, 2, d + 2)), np.full((d + 1, d + 1), -1, np.int64)
    frames, state = np.zeros((d + 1, 3), np.int64), np.zeros(4, np.int64)
    frames[d, kernels.END], state[kernels.LEVEL] = end, d

    result = kernels.PAUSED
    while result == kernels.PAUSED:
        tally.check_time()
        until = int(state[kernels.TESTS]) + _TESTS_BETWEEN_PAUSES
        result = kernels.advance(rows, labels, points, basis, frames, state, until)
    tally.rounds += 1
    tally.violation_tests += int(state[kernels.TESTS])
    if tally.rounds == 1:
        tally.moves, tally.last_move = int(state[kernels.MOVES]), int(state[kernels.LAST_MOVE])
    return basis[d][basis[d] >= 0], points[d, :, 2:] if result == kernels.SOLVED else None
