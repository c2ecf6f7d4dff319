"""`sat_to_is >> is_to_vc >> vc_to_sc` against the same chain written directly with NetworkX."""

from __future__ import annotations

import random
import tracemalloc
from collections import defaultdict
from itertools import combinations, product

import networkx
from measure import best_time, report

import gadgetry
from gadgetry.dsl.formulas import Cnf

CLAUSES = 10_000
RATIO = 4.26
CHAIN = "sat_to_is >> is_to_vc >> vc_to_sc"
Clauses = list[list[tuple[int, bool]]]


def random_formula(count: int) -> tuple[range, Clauses]:
    rng, variables = random.Random(0), range(round(count / RATIO))
    return variables, [[(x, rng.random() < 0.5) for x in rng.sample(variables, 3)] for _ in range(count)]


def by_hand(clauses: Clauses) -> tuple[set[object], list[set[object]], int]:
    graph, spots = networkx.Graph(), defaultdict(list)
    for i, clause in enumerate(clauses):
        own = [(i, literal) for literal in set(clause)]
        graph.add_nodes_from(own)
        graph.add_edges_from(combinations(own, 2))
        for spot in own:
            spots[spot[1]].append(spot)
    for (x, sign), positive in list(spots.items()):
        if sign:
            graph.add_edges_from(product(positive, spots[x, False]))
    sets = [{(u, v) if u < v else (v, u) for u in graph[v]} for v in graph]
    return set().union(*sets), sets, len(graph) - len(clauses)


def measured(count: int) -> tuple[float, float, float]:
    """Our seconds, NetworkX's seconds, and our peak of allocated megabytes."""
    variables, clauses = random_formula(count)
    instance = gadgetry.instance("ThreeSAT", F=Cnf.build(variables, clauses))
    tracemalloc.start()
    ours = gadgetry.reduce(instance, CHAIN).instance.fields
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    universe, sets, k = by_hand(clauses)
    assert (ours["U"], set(ours["S"]), ours["k"]) == (universe, set(map(frozenset, sets)), k)
    del ours, universe, sets
    times = best_time(lambda: gadgetry.reduce(instance, CHAIN)), best_time(lambda: by_hand(clauses))
    print(f"{count:,} clauses: {times[0]:.2f} s, NetworkX {times[1]:.2f} s; {peak:.0f} MB")
    return *times, peak


if __name__ == "__main__":
    small, peer, small_memory = measured(CLAUSES)
    large, _, large_memory = measured(10 * CLAUSES)
    met = [
        report("time against NetworkX", small / peer, at_most=2),
        report("time for ten times the clauses", large / small, at_most=15),
        report("memory for ten times the clauses", large_memory / small_memory, at_most=15),
    ]
    raise SystemExit(not all(met))
