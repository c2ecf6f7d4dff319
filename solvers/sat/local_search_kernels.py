"""The compiled loop of local search for k-SAT.

The variable i, counted from 0, has the literals 2i (positive) and 2i + 1 (negative). Clause c is
`literals[starts[c]:starts[c + 1]]`, and literal l occurs in the clauses `occurs[first[l]:first[l + 1]]`.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gadgetry.solvers.jit import kernel

Ints: TypeAlias = NDArray[np.int64]
_WORK = 10_000_000  # literals looked at in one call, after which the caller looks at the clock


@kernel
def search(
    formula: tuple[Ints, Ints, Ints, Ints],
    truths: NDArray[np.bool_],
    flips: int,
    allowed: int,
    try_length: int,
    greedy: bool,
    noise: float,
    rng: np.random.Generator,
) -> tuple[bool, int]:
    """Go on from `flips` flips to at most `allowed`; return whether `truths` is a solution, and the count.

    Each try starts from a random assignment. A flip takes a random false clause, and in it a random
    variable or, if `greedy`, WalkSAT's choice.
    """
    literals, starts, occurs, first = formula
    m = len(starts) - 1
    support = np.zeros(m, np.int64)  # the true literals of each clause
    false = np.zeros(m, np.int64)  # the false clauses are false[:count]
    place = np.zeros(m, np.int64)  # of each false clause in that list
    work = -len(literals)
    while work < _WORK + len(literals) and flips < allowed:
        if flips % try_length == 0:
            for x in range(len(truths)):
                truths[x] = rng.random() < 0.5
        count = 0
        for c in range(m):
            support[c] = 0
            for i in range(starts[c], starts[c + 1]):
                support[c] += truths[literals[i] >> 1] != (literals[i] & 1)
            if not support[c]:
                false[count], place[c] = c, count
                count += 1
        work += len(literals)
        stop = flips + min(allowed - flips, try_length - flips % try_length)
        while count and flips < stop:
            c = false[int(rng.random() * count)]
            chosen = literals[starts[c] + int(rng.random() * (starts[c + 1] - starts[c]))]
            if greedy:
                best, fewest, ties = chosen, m + 1, 0
                for i in range(starts[c], starts[c + 1]):
                    now_true = literals[i] ^ 1
                    breaks = 0
                    for j in range(first[now_true], first[now_true + 1]):
                        breaks += support[occurs[j]] == 1
                    work += 1 + first[now_true + 1] - first[now_true]
                    if breaks < fewest:
                        fewest, ties = breaks, 0
                    if breaks == fewest:
                        ties += 1
                        if rng.random() * ties < 1:
                            best = literals[i]
                if fewest == 0 or rng.random() >= noise:
                    chosen = best
            truths[chosen >> 1] = not truths[chosen >> 1]
            flips += 1
            for j in range(first[chosen], first[chosen + 1]):
                c = occurs[j]
                support[c] += 1
                if support[c] == 1:
                    count -= 1
                    false[place[c]] = false[count]
                    place[false[count]] = place[c]
            for j in range(first[chosen ^ 1], first[(chosen ^ 1) + 1]):
                c = occurs[j]
                support[c] -= 1
                if not support[c]:
                    false[count], place[c] = c, count
                    count += 1
            work += first[(chosen | 1) + 1] - first[chosen & ~1]
            if work >= _WORK + len(literals):
                break
        if not count:
            return True, flips
    return False, flips
