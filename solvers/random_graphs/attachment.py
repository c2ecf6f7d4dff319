"""Degrees under preferential attachment, by growing graphs."""

from __future__ import annotations

import random
from collections import Counter
from dataclasses import replace

from gadgetry.dsl import limits
from gadgetry.solvers.registry import solver
from gadgetry.solvers.task import Outcome, Task
from gadgetry.solvers.trials import count_option, mean_of, repeat

_DRAWS_AN_EDGE = 200


@solver(
    "barabasi-albert",
    problems="PreferentialAttachment",
    kind="monte-carlo",
    guarantee="the share of degree k ≥ m tends to 2m(m+1)/(k(k+1)(k+2))",
    counters=["trials"],
    options={"vertices": 10_000, "trials": 30},
    rank=15,
)
def barabasi_albert(task: Task) -> Outcome:
    """Grow graphs from a clique of m + 1 vertices, and count degrees (Barabási and Albert, 1999).

    The limit is due to Bollobás, Riordan, Spencer and Tusnády (2001). A finite graph is off by O(1/n).
    """
    m, k, rng = task.fields["m"], task.fields["k"], random.Random(task.seed)
    n = count_option(task, "vertices", m + 1)
    limits.enforce("items", n * m, "a graph of nearly {} edges")
    shares = repeat(task, lambda: list(grow(n, m, rng).values()).count(k) / n, _DRAWS_AN_EDGE * n * m)
    outcome = mean_of(task, shares, unit=1 / n)
    return replace(outcome, notes=(*outcome.notes, f"it is for graphs of {n:,} vertices, not for the limit"))


def grow(n: int, m: int, rng: random.Random) -> Counter[int]:
    """Each vertex's degree. A uniform choice among the ends of edges is a choice in proportion to degree."""
    ends = list(range(m + 1)) * m
    for new in range(m + 1, n):
        targets: set[int] = set()
        while len(targets) < m:
            targets.add(ends[int(rng.random() * len(ends))])
        ends += [*targets, *[new] * m]
    return Counter(ends)
