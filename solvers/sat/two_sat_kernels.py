"""The compiled loops of 2-SAT. Nodes and arcs are those of `implications`."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gadgetry.solvers.jit import kernel
from gadgetry.solvers.sat import implications
from gadgetry.solvers.sat.implications import Ints

implication_graph = kernel(implications.implication_graph)
trim = kernel(implications.trim)
components = kernel(implications.components)
search_tree = kernel(implications.search_tree)

_WORK = 20_000_000  # arcs and flips in one call, after which the caller looks at the clock


@kernel
def walk(
    first: Ints,
    heads: Ints,
    truths: NDArray[np.bool_],
    listed: NDArray[np.bool_],
    stack: Ints,
    height: int,
    allowed: int,
    rng: np.random.Generator,
) -> tuple[int, int]:
    """Make at most `allowed` flips; return the stack's new height and the flips made.

    A clause is false when an arc leads from a true literal to a false one. `stack[:height]` lists every
    variable whose true literal may have such an arc, so a height of 0 means that the formula is satisfied.
    """
    flips = work = 0
    while height and work < _WORK:
        x = stack[height - 1]
        node = 2 * x + (not truths[x])
        arc, end = first[node], first[node + 1]
        work += 1 + end - arc
        height -= 1
        listed[x] = False
        while arc < end:
            y = heads[arc] >> 1
            if truths[y] == (heads[arc] & 1):  # the head is false, and so is the clause
                stopped = flips == allowed
                if stopped or rng.random() < 0.5:
                    y = x
                if not listed[y]:
                    listed[y] = True
                    stack[height] = y
                    height += 1
                if stopped:
                    return height, flips
                truths[y] = not truths[y]
                flips += 1
                if y == x:
                    break
            arc += 1
    return height, flips
