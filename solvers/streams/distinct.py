"""Counting distinct items (Flajolet and Martin, 1985).

An item sets bit j of a bitmap when its hash ends in j zeros, so n distinct items set about log₂ n bits, and a
repeat changes nothing. The number of bits set has variance at most 1, so one bitmap gives n within a constant
factor. Sharing the items among m bitmaps averages that down to a relative error of ln 2/√m, and a median of
groups makes a miss unlikely. As in the paper, the analysis takes the hash to be fully random.

The paper reads each bitmap's lowest clear bit, which is biased until n is several times m. This reads how
many bits are set and finds the n that sets as many on average, which holds from n = 0 on.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from fractions import Fraction
from functools import lru_cache
from statistics import median_low

import numpy as np
from numpy.typing import NDArray

from gadgetry.solvers.registry import solver
from gadgetry.solvers.streams.hashes import random_words, scramble
from gadgetry.solvers.streams.keys import Keys, keys_of
from gadgetry.solvers.streams.passes import chunks
from gadgetry.solvers.streams.sizing import (
    GROUP_ODDS,
    check_mergeable,
    failure,
    groups_for,
    median_failure,
    option,
    zeros,
)
from gadgetry.solvers.task import Outcome, Task


class FlajoletMartin:
    def __init__(self, bitmaps: int, groups: int, rng: np.random.Generator) -> None:
        self.table: NDArray[np.uint32] = zeros((groups, bitmaps), np.uint32, "a Flajolet–Martin sketch")
        self.salts = random_words(rng, groups).tolist()

    def add(self, keys: Keys) -> None:
        for row, salt in zip(self.table, self.salts, strict=True):
            hashes = scramble(keys ^ np.uint64(salt))
            bitmaps = (((hashes >> 32) * len(row)) >> 32).view(np.int64)
            low = hashes.astype(np.uint32)
            bits = low & -low
            new = np.flatnonzero(bits & ~row[bitmaps])  # few, once the stream is under way
            np.bitwise_or.at(row, bitmaps[new], bits[new])

    def merge(self, other: FlajoletMartin) -> None:
        """Become the sketch of both streams."""
        check_mergeable((self.table.shape, self.salts), (other.table.shape, other.salts))
        self.table |= other.table

    def estimate(self) -> int:
        ones = median_low(np.bitwise_count(self.table).sum(axis=1).tolist())
        return _items_that_set(ones, self.table.shape[1])


@lru_cache(maxsize=1024)
def _items_that_set(ones: int, bitmaps: int) -> int:
    """The number of distinct items for which the expected number of bits set is nearest to `ones`."""
    stays_clear = [math.log1p(-(0.5 ** (j + 1)) / bitmaps) for j in range(32)]

    def expected(n: int) -> float:
        return -bitmaps * sum(math.expm1(n * log) for log in stays_clear)

    above = bisect_left(range(2**62), float(ones), key=expected)
    return min(above, max(0, above - 1), key=lambda n: abs(expected(n) - ones))


@solver(
    "flajolet-martin",
    problems="DistinctElements",
    kind="monte-carlo",
    guarantee="a constant factor from one bitmap; by a median of averages, 1 + ε with probability ≥ 1 − δ",
    counters=("bytes", "bitmaps", "groups"),
    options={"bitmaps": 0, "groups": 0},
    rank=10,
)
def flajolet_martin(task: Task) -> Outcome:
    eps = task.fields["eps"]
    doublings = Fraction(math.log2(1 + eps)) if eps > 1e-9 else eps  # a factor of 1 + ε, in bits set
    bitmaps = option(task, "bitmaps") or math.ceil(GROUP_ODDS / doublings**2)
    groups = option(task, "groups", most=1000) or groups_for(failure(task))
    sketch = FlajoletMartin(bitmaps, groups, task.rng())
    for chunk in chunks(task):
        sketch.add(keys_of(chunk))
    value, factor = sketch.estimate(), 2 ** math.sqrt(GROUP_ODDS / bitmaps)
    return Outcome(
        "yes",
        value=value,
        interval=(math.floor(value / factor), math.ceil(value * factor)),
        error_bound=median_failure(groups),
        counters={"bytes": sketch.table.nbytes, "bitmaps": bitmaps, "groups": groups},
    )
