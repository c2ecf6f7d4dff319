"""Exact minimum cuts from maximum-adjacency orders."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gadgetry.solvers.cuts.network import Network, on_connected
from gadgetry.solvers.registry import solver
from gadgetry.solvers.task import Outcome, Task


class _Contraction:
    """A graph that shrinks, and the lightest cut found on the way."""

    def __init__(self, network: Network) -> None:
        self.network, self.kernels = network, network.kernels()
        self.n, self.edges = len(network.names), network.edges
        self.image = np.arange(self.n)  # where each original vertex now is
        self.degree = self.kernels.degrees(self.edges, self.n)
        self.best = self.ceiling = int(self.degree.sum())  # heavier than any cut
        self.side = self.image == 0
        self.phases = 0

    def consider(self, vertex: int) -> None:
        """Keep the cut around one present vertex, if it is the lightest so far."""
        if self.degree[vertex] < self.best:
            self.best, self.side = int(self.degree[vertex]), self.image == vertex

    def contract(self, parent: NDArray[Any]) -> None:
        label, out = np.empty(self.n, np.int64), np.empty_like(self.edges)
        self.n, m = self.kernels.quotient(self.edges, parent, label, out)
        self.edges, self.image = out[:m], label[self.image]
        self.degree = self.kernels.degrees(self.edges, self.n)
        self.phases += 1

    def outcome(self) -> Outcome:
        side, weight = self.network.side(np.flatnonzero(self.side)), self.network.weight(self.best)
        return Outcome("yes", side, weight, "optimal", counters={"phases": self.phases})


@solver(
    "stoer-wagner",
    problems="MinCut",
    kind="exact",
    guarantee="exact, in n − 1 phases of O(m log n) time",
    counters=["phases"],
    rank=14,
)
@on_connected
def stoer_wagner(task: Task, network: Network) -> Outcome:
    """Merge the last two vertices of a maximum-adjacency order, again and again (Stoer and Wagner, 1997).

    The lightest cut between those two is the one around the last. Every other cut survives their merging.
    """
    graph = _Contraction(network)
    while graph.n > 1:
        task.check_time()
        parent = np.arange(graph.n)
        order = graph.kernels.adjacency_order(graph.edges, graph.n, graph.ceiling, parent)
        graph.consider(order[-1])
        graph.kernels.unite(parent, order[-2], order[-1])
        graph.contract(parent)
    return graph.outcome()


@solver(
    "nagamochi-ibaraki",
    problems="MinCut",
    kind="exact",
    guarantee="exact, in at most n − 1 phases of O(m log n) time, and usually in a few",
    counters=["phases"],
    rank=20,
)
@on_connected
def nagamochi_ibaraki(task: Task, network: Network) -> Outcome:
    """Merge every pair that no cut lighter than the best one so far separates (Nagamochi and Ibaraki, 1992).

    One maximum-adjacency order usually shows many such pairs, and always one: the last vertex's attachment
    is its whole degree.
    """
    graph = _Contraction(network)
    while graph.n > 1:
        task.check_time()
        graph.consider(int(graph.degree.argmin()))
        parent = np.arange(graph.n)
        graph.kernels.adjacency_order(graph.edges, graph.n, graph.best, parent)
        graph.kernels.unite_heavy_edges(graph.edges, graph.degree, parent)
        graph.contract(parent)
    return graph.outcome()
