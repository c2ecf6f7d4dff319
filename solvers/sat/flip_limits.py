"""When a random walk gives up."""

from __future__ import annotations

import math

from gadgetry.dsl.errors import GadgetryError
from gadgetry.solvers.task import Task

DEFAULT_ERROR = 1e-6


def flip_limit(task: Task) -> int:
    """The `flips` option, within the range of a machine integer."""
    limit: int = task.options["flips"]
    if limit < 1:
        raise GadgetryError(f"the option `flips` cannot be {limit}", fix="give a positive whole number")
    return min(limit, 2**62)


def out_of_flips(flips: int, needed: float, instead: str) -> str:
    """The note for a walk that met its limit before it could say no; `needed` flips would have let it."""
    why = "that is no evidence for a no" if math.isinf(needed) else f"a probable no takes {needed:.3g}"
    return f"{flips:,} flips found no solution, and {why}; raise --option flips=N, or use `{instead}`"
