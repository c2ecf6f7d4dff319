"""`verify` on `is_to_vc` beside the test that one would write without it: Hypothesis, and PuLP on both sides.

Both run on one core, on graphs of up to 6 vertices. The plain test compares answers only; `verify` also maps
every certificate both ways. Its time includes making the instances, and each repeat starts with empty caches.

A shared machine's speed drifts, so the two take turns and the figure is the median of the rounds' ratios.
"""

from __future__ import annotations

import gc
import math
import sys
import time
from collections.abc import Callable
from itertools import combinations
from operator import truediv
from statistics import median
from typing import Any

import pulp
from hypothesis import HealthCheck, given, settings, strategies
from measure import peak_memory, report

from gadgetry.reductions import catalog
from gadgetry.reductions.verify.plan import Plan
from gadgetry.reductions.verify.run import Run

EXAMPLES = 200
ROUNDS = 9
WINDOW = 0.5  # CPU seconds for which each job is repeated, at least


def feasible(n: int, constraints: Callable[[list[Any]], list[Any]]) -> bool:
    model = pulp.LpProblem()
    variable = getattr(model, "add_variable", pulp.LpVariable)  # PuLP 4 makes variables through the model
    chosen = [variable(f"x{v}", cat="Binary") for v in range(n)]
    model += pulp.lpSum(chosen)
    for constraint in constraints(chosen):
        model += constraint
    result = model.solve(pulp.HiGHS(msg=False))
    return bool(getattr(result, "has_solution", result == 1))


def plain_test() -> int:
    tried = 0

    @settings(max_examples=EXAMPLES, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
    @given(strategies.data())
    def same_answer(data: strategies.DataObject) -> None:
        nonlocal tried
        n = data.draw(strategies.integers(1, 6))
        edges = [edge for edge in combinations(range(n), 2) if data.draw(strategies.booleans())]
        k = data.draw(strategies.integers(-1, n + 1))
        independent = feasible(n, lambda x: [pulp.lpSum(x) >= k, *(x[u] + x[v] <= 1 for u, v in edges)])
        covered = feasible(n, lambda x: [pulp.lpSum(x) <= n - k, *(x[u] + x[v] >= 1 for u, v in edges)])
        assert independent == covered
        tried += 1

    same_answer()
    return tried


def verified(random: int) -> int:
    run = Run(Plan(catalog.reduction("is_to_vc"), random=random), math.inf)
    assert run.search() is None and run.coverage.size == 6
    return run.coverage.counts["yes"] + run.coverage.counts["no"]


def rate(job: Callable[[], int]) -> float:
    gc.collect()  # no job pays for the garbage of the one before
    start, instances = time.process_time(), 0
    while (seconds := time.process_time() - start) < WINDOW:
        instances += job()
    return instances / seconds


def main() -> int:
    jobs = plain_test, lambda: verified(0), lambda: verified(200)
    for job in jobs:  # imports are charged to neither side
        job()
    plain, small, whole = zip(*([rate(job) for job in jobs] for _ in range(ROUNDS)), strict=True)
    ratios = sorted(map(truediv, small, plain))
    print(f"Hypothesis and PuLP with HiGHS: {median(plain):,.0f} instances a second")
    print(
        f"verify: {median(small):,.0f} a second ({ratios[0]:.0f} to {ratios[-1]:.0f} times, round by round)"
    )
    print(
        f"with its larger graphs too: {median(whole):,.0f} ({median(map(truediv, whole, plain)):.0f} times)"
    )
    command = "from gadgetry.cli import main; main(['verify', '--only', 'is_to_vc', '--jobs', '1'])"
    met = [
        report("instances a second, verify over the plain test", median(ratios), at_least=50),
        report("peak memory of `gadgetry verify --only is_to_vc`, MB", peak_memory(command), at_most=300),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
