"""Universal and k-wise independent families (Carter and Wegman, 1979 and 1981), measured by sampling them.

Two keys differ in some digit, and whatever the other coefficients are, exactly one of the p values of that
digit's coefficient makes their dot products equal: they collide with probability 1/p. And exactly one
polynomial of degree below k passes through k given points, so any k values have probability 1/pᵏ.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from gadgetry.dsl import limits
from gadgetry.dsl.errors import InvalidInstance
from gadgetry.solvers.primality import is_prime
from gadgetry.solvers.registry import solver
from gadgetry.solvers.streams.hashes import draw_polynomials, evaluate
from gadgetry.solvers.streams.keys import Keys
from gadgetry.solvers.streams.sizing import failure, option
from gadgetry.solvers.task import Outcome, Task

_CELLS = 1 << 18  # hash values computed at a time


def prime_of(task: Task) -> int:
    p: int = task.fields["p"]
    if not is_prime(p):
        larger = next(n for n in range(p + 1, 2 * p + 3) if is_prime(n))
        raise InvalidInstance(f"p = {p} is not a prime", fix=f"use a prime, such as {larger}")
    return p


def dot_products(vectors: Keys, keys: list[int], p: int) -> Keys:
    """For each vector (a row) and key (a column), its dot product with the key's digits in base p, mod p."""
    slots = np.zeros((len(vectors), len(keys)), np.uint64)
    for coefficients in vectors.T:
        digits = np.array([key % p for key in keys], np.uint64)
        slots = (slots + np.outer(coefficients, digits)) % np.uint64(p)
        keys = [key // p for key in keys]
    return slots


@solver(
    "dot-product",
    problems="UniversalHashing",
    kind="monte-carlo",
    guarantee="two different keys collide with probability 1/p",
    counters=("draws",),
    options={"draws": 10_000},
    rank=10,
)
def dot_product(task: Task) -> Outcome:
    p, keys, rng = prime_of(task), list(task.fields["keys"]), task.rng()
    digits = next(r for r in range(1, keys[-1].bit_length() + 2) if p**r > keys[-1])

    def collisions(draws: int) -> float:
        slots = dot_products(rng.integers(0, p, (draws, digits), np.uint64), keys, p)
        functions = np.arange(draws, dtype=np.uint64)[:, None]
        _, loads = np.unique(slots + functions * np.uint64(p), return_counts=True)
        return int((loads * (loads - 1)).sum()) / (len(keys) * (len(keys) - 1))

    return _average(task, collisions, len(keys) + digits)


@solver(
    "k-wise",
    problems="IndependentHashing",
    kind="monte-carlo",
    guarantee="any k different keys take any k values with probability 1/pᵏ",
    counters=("draws",),
    options={"draws": 10_000},
    rank=10,
)
def k_wise(task: Task) -> Outcome:
    p, k, rng = prime_of(task), task.fields["k"], task.rng()
    keys, values = (np.array(task.fields[name], np.uint64) for name in ("keys", "values"))
    limits.enforce("memory", 8 * k, "a polynomial of {} bytes")

    def hits(draws: int) -> float:
        return int((evaluate(draw_polynomials(rng, draws, k, p), keys, p) == values).all(axis=1).sum())

    return _average(task, hits, len(keys) + k)


def _average(task: Task, total_of: Callable[[int], float], cells: int) -> Outcome:
    """The mean, over random functions, of a number between 0 and 1, with Hoeffding's interval."""
    draws, batch, total = option(task, "draws", 1), max(1, _CELLS // cells), 0.0
    for done in range(0, draws, batch):
        task.check_time()
        total += total_of(min(batch, draws - done))
    mean, delta = total / draws, failure(task)
    margin = math.sqrt((math.log(2) - math.log(delta)) / (2 * draws))
    interval = max(0.0, mean - margin), min(1.0, mean + margin)
    return Outcome("yes", value=mean, interval=interval, error_bound=delta, counters={"draws": draws})
