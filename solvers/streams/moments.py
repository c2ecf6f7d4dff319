"""Frequency moments Fₖ = Σ countᵏ, by the two estimators of Alon, Matias and Szegedy (1996).

Each is unbiased. Chebyshev's inequality sizes a group so that its mean is within ε, and the median of the
groups misses with probability at most δ.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from gadgetry.solvers.registry import solver
from gadgetry.solvers.streams.hashes import MERSENNE, draw_polynomials, evaluate, random_words, scramble
from gadgetry.solvers.streams.keys import Keys, keys_of
from gadgetry.solvers.streams.passes import chunks
from gadgetry.solvers.streams.sizing import (
    GROUP_ODDS,
    check_mergeable,
    failure,
    groups_for,
    median_failure,
    option,
    reserve,
    zeros,
)
from gadgetry.solvers.task import Outcome, Task


class TugOfWar:
    """Each item pulls a counter by a 4-wise independent sign, and the squares add up to F₂ on average.

    A row sends each item to one of its counters (Thorup and Zhang, 2004). That has the variance of a mean of
    `width` separate sums, at most 2·F₂²/width, for one hash in place of `width`.
    """

    def __init__(self, width: int, groups: int, rng: np.random.Generator) -> None:
        self.table: NDArray[np.int64] = zeros((groups, width), np.int64, "an AMS sketch")
        self.polynomials = draw_polynomials(rng, groups, 4, MERSENNE)
        self.salt = random_words(rng, 1)

    def add(self, keys: Keys) -> None:
        keys, counts = np.unique(keys, return_counts=True)
        points = scramble(keys ^ self.salt) % np.uint64(MERSENNE)  # else keys MERSENNE apart would be one
        for row, polynomial in zip(self.table, self.polynomials, strict=True):
            hashes = evaluate(polynomial[None], points, MERSENNE)[0].view(np.int64)
            np.add.at(row, (hashes >> 1) % len(row), _signs(hashes) * counts)

    def merge(self, other: TugOfWar) -> None:
        """Become the sketch of both streams."""
        check_mergeable(*((each.table.shape, each.polynomials.tolist()) for each in (self, other)))
        self.table += other.table

    def means(self) -> NDArray[np.float64]:
        return np.asarray(np.square(self.table, dtype=np.float64).sum(axis=1))


def _signs(hashes: NDArray[np.int64]) -> NDArray[np.int64]:
    return 2 * (hashes & 1) - 1


class SuffixCounts:
    """Each variable holds a uniform position and r, the occurrences of that position's item from there on.

    Then n·(rᵏ − (r−1)ᵏ) telescopes to Fₖ on average, with variance at most k·u^(1−1/k)·Fₖ² for u distinct
    items.
    """

    def __init__(self, variables: int, groups: int, rng: np.random.Generator) -> None:
        reserve(16 * variables * groups, "an AMS sample")
        self.keys = np.zeros(variables * groups, np.uint64)
        self.counts = np.zeros(variables * groups, np.int64)
        self.groups, self.rng, self.seen = groups, rng, 0

    def add(self, keys: Keys) -> None:
        order = np.argsort(keys, kind="stable")
        grouped = keys[order]
        from_here = np.empty(len(keys), np.int64)
        from_here[order] = np.searchsorted(grouped, grouped, "right") - np.arange(len(keys))
        if self.seen:
            self.counts += np.searchsorted(grouped, self.keys, "right") - np.searchsorted(grouped, self.keys)
        # Each variable is a reservoir of one: it moves if a position drawn from the whole stream is in here.
        positions = self.rng.integers(-self.seen, len(keys), len(self.keys))
        moved = positions >= 0
        self.keys[moved], self.counts[moved] = keys[positions[moved]], from_here[positions[moved]]
        self.seen += len(keys)

    def means(self, k: int) -> NDArray[np.float64]:
        r = self.counts.reshape(self.groups, -1).astype(np.float64)
        return np.asarray(self.seen * (r**k - np.maximum(r - 1, 0) ** k).mean(axis=1))


def _median(task: Task, means: NDArray[np.float64], size: int, doubt: str | None = None) -> Outcome:
    value, eps = float(np.median(means)), task.fields["eps"]
    counters = {"bytes": size, "groups": len(means)}
    if doubt:
        return Outcome("yes", value=value, counters=counters, notes=(doubt,))
    interval = value / float(1 + eps), value / max(float(1 - eps), 1e-30)
    return Outcome(
        "yes", value=value, interval=interval, error_bound=median_failure(len(means)), counters=counters
    )


@solver(
    "ams",
    problems="Moment",
    kind="monte-carlo",
    guarantee="each group is unbiased, and their median is within 1 ± ε with probability ≥ 1 − δ",
    counters=("bytes", "groups"),
    options={"distinct": 1000},
    rank=12,
)
def ams(task: Task) -> Outcome:
    """Random signs for the second moment, in memory that ε and δ alone decide; sampling for others."""
    if task.fields["k"] != 2:
        return ams_sampling(task)
    width = math.ceil(2 * GROUP_ODDS / task.fields["eps"] ** 2)
    sketch = TugOfWar(width, groups_for(failure(task)), task.rng())
    for chunk in chunks(task):
        sketch.add(keys_of(chunk))
    return _median(task, sketch.means(), sketch.table.nbytes)


@solver(
    "ams-sampling",
    problems="Moment",
    kind="monte-carlo",
    guarantee="unbiased; within 1 ± ε with probability ≥ 1 − δ for at most `distinct` distinct items",
    counters=("bytes", "groups"),
    options={"distinct": 1000},
    rank=10,
)
def ams_sampling(task: Task) -> Outcome:
    k, eps, distinct = task.fields["k"], task.fields["eps"], option(task, "distinct", 1, 2**62)
    variables = math.ceil(GROUP_ODDS * k * Fraction(distinct ** (1 - 1 / k)) / eps**2)
    sample = SuffixCounts(variables, groups_for(failure(task)), task.rng())
    met = np.zeros(0, np.uint64)
    for chunk in chunks(task):
        sample.add(keys := keys_of(chunk))
        if len(met) <= distinct:  # enough to tell whether the bound on the variance applies
            met = np.union1d(met, keys)[: distinct + 1]
    doubt = None
    if len(met) > distinct and k > 1:
        doubt = f"no error bound: there are over {distinct:,} distinct items; raise --option distinct=N"
    return _median(task, sample.means(k), sample.keys.nbytes + sample.counts.nbytes + met.nbytes, doubt)
