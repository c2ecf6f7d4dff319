"""Cliques and connectivity in G(n, p), by drawing graphs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gadgetry.dsl import limits
from gadgetry.solvers.registry import solver
from gadgetry.solvers.task import Outcome, Task
from gadgetry.solvers.trials import mean_of, probability_of, repeat

_DRAWS_AN_EDGE = 100  # in the interpreter, an edge or a vertex costs about this many vectorized draws


def draw_edges(n: int, p: float, rng: np.random.Generator) -> list[tuple[int, int]]:
    """The edges (u, v) of one G(n, p), with u < v, in time proportional to their number."""
    pairs = math.comb(n, 2)
    chosen = rng.choice(pairs, rng.binomial(pairs, p), replace=False, shuffle=False)
    v = ((1 + np.sqrt(1 + 8 * chosen)) // 2).astype(np.int64)  # the pair (u, v) has the number C(v, 2) + u
    return list(zip((chosen - v * (v - 1) // 2).tolist(), v.tolist(), strict=True))


def _on_graphs(task: Task, measure: Callable[[list[tuple[int, int]]], float]) -> list[float]:
    n, p, rng = task.fields["n"], task.fields["p"], task.rng()
    size = n + math.ceil(math.comb(n, 2) * p)
    limits.enforce("items", size, "a random graph that expects {} vertices and edges")
    return repeat(task, lambda: measure(draw_edges(n, float(p), rng)), _DRAWS_AN_EDGE * size)


@solver(
    "erdos-renyi",
    problems="RandomCliques",
    kind="monte-carlo",
    guarantee="C(n,k)·p^C(k,2) cliques are expected; triangles appear at p = 1/n",
    counters=["trials", "with_clique"],
    options={"trials": 1000},
    rank=15,
)
def sample_cliques(task: Task) -> Outcome:
    """Draw graphs, and count the k-cliques in each (Erdős and Rényi, 1960)."""
    counts = _on_graphs(task, lambda edges: count_cliques(task, edges))
    outcome = mean_of(task, counts)
    return replace(outcome, counters={**outcome.counters, "with_clique": sum(map(bool, counts))})


def count_cliques(task: Task, edges: list[tuple[int, int]]) -> int:
    """Grow each clique upwards from its lowest vertex, keeping the vertices that could still join it."""
    n, k = task.fields["n"], task.fields["k"]
    if k < 2:
        return math.comb(n, k)
    higher: list[set[int]] = [set() for _ in range(n)]
    for u, v in edges:
        higher[u].add(v)
    count, steps, stack = 0, -200 * len(edges), [(candidates, k - 1) for candidates in higher]
    while stack:
        candidates, missing = stack.pop()
        if missing == 1:
            count += len(candidates)
        elif len(candidates) >= missing:
            task.check_time()
            limits.enforce("steps", steps := steps + len(candidates), "counting cliques in {} or more steps")
            stack += [(candidates & higher[v], missing - 1) for v in candidates]
    return count


@solver(
    "erdos-renyi",
    problems="RandomConnectivity",
    kind="monte-carlo",
    guarantee="at p = (ln n + c)/n, the probability of being connected tends to exp(−e^(−c))",
    counters=["trials"],
    options={"trials": 1000},
    rank=15,
)
def sample_connectivity(task: Task) -> Outcome:
    """Draw graphs, and search each from one vertex (Erdős and Rényi, 1959)."""
    return probability_of(task, _on_graphs(task, lambda edges: _is_connected(task.fields["n"], edges)))


def _is_connected(n: int, edges: list[tuple[int, int]]) -> bool:
    near: list[list[int]] = [[] for _ in range(n)]
    for u, v in edges:
        near[u].append(v)
        near[v].append(u)
    reached, frontier = {0}, {0}
    while frontier := {v for u in frontier for v in near[u]} - reached:
        reached |= frontier
    return len(reached) == n
