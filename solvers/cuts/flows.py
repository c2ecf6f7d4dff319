"""The minimum cut from n − 1 maximum flows."""

from __future__ import annotations

from gadgetry.solvers.cuts.network import Network, on_connected
from gadgetry.solvers.registry import solver
from gadgetry.solvers.task import Outcome, Task


@solver(
    "flow-cut",
    problems="MinCut",
    kind="exact",
    guarantee="exact, by n − 1 maximum flows",
    counters=["flows", "paths"],
    rank=lambda task: 25 if task.fields["G"].size() < 1000 else 13,  # done before a kernel has loaded
)
@on_connected
def flow_cut(task: Task, network: Network) -> Outcome:
    """Every cut separates vertex 0 from some sink, and the lightest that does equals the maximum flow.

    Each flow grows along shortest paths (Edmonds and Karp, 1972), and stops once it cannot beat the best cut.
    """
    n = len(network.names)
    capacity: list[dict[int, int]] = [{} for _ in range(n)]
    for u, v, weight in network.edges.tolist():
        capacity[u][v] = capacity[v][u] = weight
    best, side, paths = sum(capacity[0].values()), [0], 0
    for sink in range(1, n):
        residual, flow = [dict(arcs) for arcs in capacity], 0
        while flow < best:
            task.check_time()
            previous = _search(residual, sink)
            if sink in previous:
                flow += _augment(residual, previous, sink)
                paths += 1
            else:
                best, side = flow, list(previous)
    counters = {"flows": n - 1, "paths": paths}
    return Outcome("yes", network.side(side), network.weight(best), "optimal", counters=counters)


def _search(residual: list[dict[int, int]], sink: int) -> dict[int, int]:
    """Breadth-first search from vertex 0, up to the sink: each vertex reached, and its predecessor."""
    previous, queue = {0: 0}, [0]
    for u in queue:
        for v, room in residual[u].items():
            if room and v not in previous:
                previous[v] = u
                queue.append(v)
        if sink in previous:
            break
    return previous


def _augment(residual: list[dict[int, int]], previous: dict[int, int], v: int) -> int:
    path = []
    while v:
        path.append((previous[v], v))
        v = previous[v]
    amount = min(residual[u][v] for u, v in path)
    for u, v in path:
        residual[u][v] -= amount
        residual[v][u] += amount
    return amount
