"""Counts a DNF formula's satisfying assignments exactly."""

from __future__ import annotations

from collections import Counter
from itertools import accumulate

from gadgetry.dsl import limits
from gadgetry.solvers.counting.terms import Terms
from gadgetry.solvers.registry import solver
from gadgetry.solvers.task import Outcome, Task

_QUICK = 1_000_000  # states, which take about a second


def _rank(task: Task) -> float:
    """High when the states are few: one for each prefix at most, and for each set of half-read terms."""
    terms = Terms.of(task.fields["F"])
    opened = [0] * terms.used
    for term in filter(None, terms.literals):
        opened[min(term) >> 1] += 1
        opened[max(term) >> 1] -= 1
    states = sum(1 << min(x + 1, half_read, 30) for x, half_read in enumerate(accumulate(opened)))
    return 20 if states <= _QUICK else 10


@solver(
    "exact",
    problems="CountDNF",
    kind="exact",
    guarantee="exact",
    counters=["states"],
    oracle=True,
    rank=_rank,
)
def exact_count(task: Task) -> Outcome:
    """Set the variables in turn, counting together the prefixes that leave the same terms alive.

    This walks the formula's ordered decision diagram level by level. It can take exponential time.
    """
    terms = Terms.of(task.fields["F"])
    if (count := terms.obvious_count()) is not None:
        return Outcome("yes", value=count, counters={"states": 0})
    needing, ending = [0] * (2 * terms.used), [0] * terms.used  # sets of terms, as bit masks
    for i, term in enumerate(terms.literals):
        ending[max(term) >> 1] |= 1 << i
        for literal in term:
            needing[literal] |= 1 << i

    count, states, level = 0, 0, {(1 << len(terms.literals)) - 1: 1}
    for x in range(terms.used):
        task.check_time()
        states += len(level)
        limits.enforce(
            "steps", states * (1 + len(terms.literals) // 500), "an exact count of {} or more steps"
        )
        following: Counter[int] = Counter()
        for alive, prefixes in level.items():
            for killed in needing[2 * x : 2 * x + 2]:
                if (left := alive & ~killed) & ending[x]:
                    count += prefixes << (terms.variables - x - 1)
                elif left:
                    following[left] += prefixes
        level = following
    return Outcome("yes", value=count, counters={"states": states})
