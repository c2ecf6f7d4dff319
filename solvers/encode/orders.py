"""Cycles and linear orders of a digraph on the numbers 0, 1, 2, ..."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence


def cycles_of(successor: Mapping[int, int]) -> list[list[int]]:
    """The cycles of a permutation, each from its least number."""
    cycles, seen = [], set[int]()
    for start in sorted(successor):
        if start not in seen:
            cycle = [start]
            while successor[cycle[-1]] != start:
                cycle.append(successor[cycle[-1]])
            seen.update(cycle)
            cycles.append(cycle)
    return cycles


def short_cycles(later: Sequence[Sequence[int]]) -> list[list[int]]:
    """A shortest cycle through each vertex that lies on one."""
    if next(linear_extensions(later, None), None) is not None:
        return []
    return [cycle for start in range(len(later)) if (cycle := _shortest_cycle(later, start))]


def _shortest_cycle(later: Sequence[Sequence[int]], start: int) -> list[int] | None:
    paths, queue = {start: [start]}, [start]
    for u in queue:
        for v in later[u]:
            if v == start:
                return paths[u]
            if v not in paths:
                paths[v] = [*paths[u], v]
                queue.append(v)
    return None


def linear_extensions(later: Sequence[Sequence[int]], rng: random.Random | None) -> Iterator[list[int]]:
    """Every order in which each vertex comes before those in its list; none if there is a cycle."""
    waiting = [0] * len(later)
    for heads in later:
        for v in heads:
            waiting[v] += 1
    order: list[int] = []
    ready = [v for v, count in enumerate(waiting) if not count]
    levels: list[tuple[list[int], Iterator[int]]] = []  # for each place, its candidates and those left to try
    while True:
        if len(order) == len(later):
            yield list(order)
        elif not ready:
            return
        if rng:
            rng.shuffle(ready)
        levels.append((ready, iter(ready)))
        while (u := next(levels[-1][1], None)) is None:
            levels.pop()
            if not levels:
                return
            for v in later[order.pop()]:
                waiting[v] += 1
        order.append(u)
        for v in later[u]:
            waiting[v] -= 1
        ready = [v for v in levels[-1][0] if v != u] + [v for v in later[u] if not waiting[v]]
