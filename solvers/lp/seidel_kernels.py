"""The algorithm of `incremental.py` in floats, compiled. Its result is only a guess at the basis.

The recursion is unrolled, so that a run can pause for the clock. Level k holds the subproblem with k
variables: `rows[k]` has the d + 1 objectives and then the constraints, and `points[k]` the optimum so far.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gadgetry.solvers.jit import kernel

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]

NOISE = 2.0**-45  # a sum this small beside its terms is taken for zero
PAUSED, SOLVED, CONTRADICTION = range(3)
NEXT, END, COLUMN = range(3)  # of a level's frame: the row to test (0 at first), their number, the pivot
LEVEL, TESTS, MOVES, LAST_MOVE = range(4)  # of the state


@kernel
def advance(
    rows: Floats, labels: Ints, points: Floats, basis: Ints, frames: Ints, state: Ints, until: int
) -> int:
    """Go on until the run ends, with its basis in `basis[d]`, or has made `until` violation tests."""
    d = len(rows) - 1
    while state[TESTS] < until:
        k = state[LEVEL]
        if frames[k, NEXT] == 0:
            frames[k, NEXT] = d + 1
            _start_at_corner(rows, points, basis, k)
        i = _first_violated(rows, points, k, frames[k, NEXT], frames[k, END])
        state[TESTS] += min(i + 1, frames[k, END]) - frames[k, NEXT]
        frames[k, NEXT] = i
        if i == frames[k, END]:
            if k == d:
                return SOLVED
            _lift(rows, points, k + 1, frames[k + 1, NEXT], frames[k + 1, COLUMN])
            for l in range(k):
                basis[k + 1, l] = basis[k, l]
            basis[k + 1, k] = labels[k + 1, frames[k + 1, NEXT]]
            frames[k + 1, NEXT] += 1
            state[LEVEL] = k + 1
            continue
        if k == d:
            state[MOVES] += 1
            state[LAST_MOVE] = i - d
        j, largest = 0, 0.0
        for l in range(2, k + 2):
            if abs(rows[k, i, l]) > largest:
                j, largest = l, abs(rows[k, i, l])
        if j == 0:
            for l in range(d + 1):
                basis[d, l] = labels[l, frames[l, NEXT]] if l >= k else -1
            return CONTRADICTION
        _project(rows, labels, k, i, j)
        frames[k, COLUMN] = j
        frames[k - 1, NEXT] = 0
        frames[k - 1, END] = i + 2
        state[LEVEL] = k - 1
    return PAUSED


@kernel
def _start_at_corner(rows: Floats, points: Floats, basis: Ints, k: int) -> None:
    for l in range(2, k + 2):
        goal = 0
        while goal < len(rows) - 1 and rows[k, goal, l] == 0:
            goal += 1
        points[k, 0, l] = 0.0
        points[k, 1, l] = -1.0 if rows[k, goal, l] > 0 else 1.0
        basis[k, l - 2] = -1


@kernel
def _first_violated(rows: Floats, points: Floats, k: int, start: int, end: int) -> int:
    for i in range(start, end):
        finite, finite_size = -rows[k, i, 0], abs(rows[k, i, 0])
        infinite, infinite_size = -rows[k, i, 1], abs(rows[k, i, 1])
        for l in range(2, k + 2):
            p, q = rows[k, i, l] * points[k, 0, l], rows[k, i, l] * points[k, 1, l]
            finite += p
            finite_size += abs(p)
            infinite += q
            infinite_size += abs(q)
        if infinite > NOISE * infinite_size:
            return i
        if finite > NOISE * finite_size and infinite >= -NOISE * infinite_size:
            return i
    return end


@kernel
def _project(rows: Floats, labels: Ints, k: int, i: int, j: int) -> None:
    """Fill level k - 1 with the rows before row i, on its boundary. The last column takes the place of j."""
    goals = len(rows)
    for r in range(i):
        target = r if r < goals else r + 2
        times = rows[k, r, j] / rows[k, i, j]
        labels[k - 1, target] = labels[k, r]
        for l in range(k + 1):
            source = k + 1 if l == j else l
            kept = rows[k, r, source]
            left = kept - times * rows[k, i, source]
            rows[k - 1, target, l] = left if abs(left) > NOISE * abs(kept) else 0.0
    for side in range(2):  # of the box, for the eliminated variable
        times = (1 - 2 * side) / rows[k, i, j]
        labels[k - 1, goals + side] = -1
        for l in range(k + 1):
            rows[k - 1, goals + side, l] = -times * rows[k, i, k + 1 if l == j else l]
        rows[k - 1, goals + side, 1] += 1.0


@kernel
def _lift(rows: Floats, points: Floats, k: int, i: int, j: int) -> None:
    """Move the optimum of level k - 1 up to level k, onto the boundary of row i."""
    for part in range(2):
        rest, size = rows[k, i, part], abs(rows[k, i, part])
        for l in range(2, k + 1):
            target = k + 1 if l == j else l
            points[k, part, target] = points[k - 1, part, l]
            term = rows[k, i, target] * points[k - 1, part, l]
            rest -= term
            size += abs(term)
        points[k, part, j] = rest / rows[k, i, j] if abs(rest) > NOISE * size else 0.0


@kernel
def violators(A: Floats, b: Floats, p: Floats, q: Floats, found: Ints) -> int:
    """Put the rows that p + M·q violates in `found`, and return their number."""
    count, bounded = 0, True
    for l in range(len(q)):
        bounded = bounded and q[l] == 0
    for i in range(len(b)):
        finite = -b[i]
        for l in range(len(p)):
            finite += A[i, l] * p[l]
        if bounded and finite <= 0:
            continue
        finite_size, infinite, infinite_size = abs(b[i]), 0.0, 0.0
        for l in range(len(p)):
            finite_size += abs(A[i, l] * p[l])
            infinite += A[i, l] * q[l]
            infinite_size += abs(A[i, l] * q[l])
        level = infinite >= -NOISE * infinite_size
        if infinite > NOISE * infinite_size or (level and finite > NOISE * finite_size):
            found[count] = i
            count += 1
    return count
