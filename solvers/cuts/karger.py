"""Minimum cuts by random contraction."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from gadgetry.dsl import limits
from gadgetry.solvers.cuts.network import Network, on_connected
from gadgetry.solvers.registry import solver
from gadgetry.solvers.task import NotApplicable, Outcome, Task
from gadgetry.solvers.trials import ESTIMATE_ERROR, all_miss, count_option

_BRUTE_FORCE = 6  # below 7 vertices, ⌈1 + n/√2⌉ is no smaller than n


@solver(
    "karger",
    problems="MinCut",
    kind="monte-carlo",
    guarantee="one run succeeds with probability ≥ 1/C(n,2); ⌈C(n,2)·ln(1/ε)⌉ runs fail with probability ≤ ε",
    counters=["runs"],
    options={"runs": 0},
    rank=11,
)
@on_connected
def karger(task: Task, network: Network) -> Outcome:
    """Contract random edges until two vertices are left (Karger, 1993).

    Among k vertices, a minimum cut holds at most 2/k of the weight, as no degree is lighter than it. So it
    survives the whole run with probability at least (1 − 2/n)(1 − 2/(n−1))···(1/3) = 1/C(n,2).
    """
    return _repeat(task, network, [len(network.names), 2])


@solver(
    "karger-stein",
    problems="MinCut",
    kind="monte-carlo",
    guarantee="one run of O(n² log n) edge steps succeeds with probability Ω(1/log n)",
    counters=["runs"],
    options={"runs": 0},
    rank=12,
)
@on_connected
def karger_stein(task: Task, network: Network) -> Outcome:
    """Contract to ⌈1 + n/√2⌉ vertices, twice, and recurse on both (Karger and Stein, 1996).

    A minimum cut survives one such stage with probability at least 1/2, so the early contractions, which are
    the safe ones, are shared among many runs of the late ones.
    """
    return _repeat(task, network, recursion_sizes(len(network.names)))


def recursion_sizes(n: int) -> list[int]:
    """The vertices at each level of the tree. The root's one child, the whole graph, then branches."""
    sizes = [n, n]
    while sizes[-1] > _BRUTE_FORCE:
        sizes.append(math.ceil(1 + sizes[-1] / math.sqrt(2)))
    return sizes


def success_bound(sizes: list[int]) -> float:
    """A lower bound on the probability that some leaf of the tree keeps a given minimum cut."""
    success = 1.0
    for level, (above, below) in reversed(list(enumerate(pairwise(sizes)))):
        success *= math.comb(below, 2) / math.comb(above, 2)
        if level > 0:
            success = 1 - (1 - success) ** 2
    return success


def _repeat(task: Task, network: Network, sizes: list[int]) -> Outcome:
    edges, levels = network.edges, len(sizes)
    best = int(edges[:, 2].sum()) + 1
    if best > 1e300:
        raise NotApplicable("its weights differ too much to draw edges by them; use `nagamochi-ibaraki`")
    success = success_bound(sizes)
    needed = 1 if success == 1 else math.ceil(-math.log(task.error or ESTIMATE_ERROR) / success)
    runs = count_option(task, "runs") or needed

    limits.enforce("memory", levels * edges.nbytes, "a tree of contractions of {} bytes")
    graphs, counts = np.zeros((levels, *edges.shape), edges.dtype), np.full(levels, len(edges))
    graphs[0] = edges
    labels, side = np.zeros((levels, sizes[0]), np.int64), np.zeros(sizes[0], np.int64)
    search, rng = network.kernels().search_leaves, task.rng()
    leaves = runs << (levels - 2)
    batch = 1 + (100_000 if edges.dtype != object else 1000) // min(len(edges), sizes[-2] ** 2)
    for first in range(0, leaves, batch):
        task.check_time()
        best = search(
            graphs, counts, labels, np.array(sizes), first, min(first + batch, leaves), best, side, rng
        )
    return Outcome(
        "yes",
        network.side(np.flatnonzero(side)),
        network.weight(best),
        "optimal" if success == 1 else None,
        error_bound=all_miss(1 - success, runs) or None,
        counters={"runs": runs},
    )
