"""The median, from a sorted sample."""

from __future__ import annotations

import math
import random
from functools import cmp_to_key

from gadgetry.solvers.registry import solver
from gadgetry.solvers.sorting.quicksort import Key, keys_of
from gadgetry.solvers.task import Outcome, Task
from gadgetry.solvers.trials import runs_for

_EMPTY = Outcome("no", notes=("an empty list has no median",))


@solver(
    "sample-median",
    problems="Median",
    kind="monte-carlo",
    guarantee="1.5n + o(n) comparisons; a run fails with probability ≤ n^(−1/4), and then answers unknown",
    counters=["runs", "comparisons"],
    rank=15,
)
def sample_median(task: Task) -> Outcome:
    """Bracket the median between two of n^(3/4) samples, and sort only what lies between them.

    The brackets stand √n places either side of the sample's middle. By Chebyshev's inequality they miss the
    median, or hold more than 4n^(3/4) numbers, with probability at most n^(−1/4) (Floyd and Rivest, 1975).
    It runs once, or as often as the task's `error` needs. Equal numbers are ordered by their places.
    """
    keys = keys_of(task)
    if not keys:
        return _EMPTY
    runs = runs_for(len(keys) ** -0.25, task.error) if task.error and len(keys) > 1 else 1
    search = _Search(keys, random.Random(task.seed))
    for run in range(1, runs + 1):
        task.check_time()
        found = search.attempt()
        counters = {"runs": run, "comparisons": search.comparisons}
        if not isinstance(found, str):
            return Outcome("yes", {"median": found[0]}, found[0], counters=counters)
    return Outcome("unknown", counters=counters, notes=(f"{found}; another seed will probably succeed",))


class _Search:
    def __init__(self, keys: list[Key], rng: random.Random) -> None:
        self.keys, self.rng, self.comparisons = keys, rng, 0

    def compare(self, a: Key, b: Key) -> int:
        self.comparisons += 1
        return -1 if a < b else 1

    def attempt(self) -> Key | str:
        """The median, or why this sample failed."""
        n, counted = len(self.keys), cmp_to_key(self.compare)
        sample = sorted(self.rng.choices(self.keys, k=math.ceil(n**0.75)), key=counted)
        first, last = math.floor(n**0.75 / 2 - n**0.5) - 1, math.ceil(n**0.75 / 2 + n**0.5) - 1
        # In a short list a bracket falls outside the sample, and then shuts nothing out.
        rest = [key for key in self.keys if key >= sample[first]] if first >= 0 else self.keys
        between = [key for key in rest if key <= sample[last]] if last < len(sample) else rest
        self.comparisons += n * (first >= 0) + len(rest) * (last < len(sample))
        place = (n - 1) // 2 - (n - len(rest))
        if not 0 <= place < len(between):
            return "the sample did not bracket the median"
        if len(between) > 4 * n**0.75:
            return "the sample left too many numbers to sort"
        return sorted(between, key=counted)[place]


@solver("exact", problems="Median", kind="exact", guarantee="exact", oracle=True, rank=20)
def sorted_median(task: Task) -> Outcome:
    """The middle of Python's `sorted`."""
    numbers = sorted(task.fields["L"])
    if not numbers:
        return _EMPTY
    median = numbers[(len(numbers) - 1) // 2]
    return Outcome("yes", {"median": median}, median)
