"""What a comparison's rows add up to: each contender's standing, and where answers turn from yes to no."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple, TypeVar

from gadgetry.experiments.intervals import excess_chance, median_interval
from gadgetry.experiments.rows import Row

Key = TypeVar("Key", bound=Hashable)
FALSE_ALARM = 0.001  # the chance that solvers which keep their error bounds are said to exceed them


@dataclass(frozen=True)
class Standing:
    """One contender on one problem. A time of None lies among the unsolved runs."""

    problem: str
    solver: str
    setting: str
    runs: int
    solved: int
    median: float | None
    interval: tuple[float | None, float | None]  # 95%, for the median
    par2: float  # the mean time, with twice the timeout for each run that is not solved
    outcomes: Mapping[str, int]  # of those runs
    unconfirmed: int  # solved, but with no certificate, evidence or oracle behind it
    bytes: float | None  # medians
    error: float | None
    allowed_misses: float | None  # how many its error bounds allow on average
    exceeds_bound: bool

    @property
    def contender(self) -> str:
        return f"{self.solver} {self.setting}".rstrip()


class Point(NamedTuple):
    x: float
    yes: int
    decided: int


@dataclass(frozen=True)
class Transition:
    """The share of yes-instances along a swept parameter."""

    series: str
    parameter: str
    points: tuple[Point, ...]
    undecided: int
    crossing: float | None  # where the share passes one half


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups: dict[Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def cost(row: Row) -> float:
    """A run's time; infinite unless it solved its instance."""
    return row.seconds if row.outcome == "solved" and row.seconds is not None else math.inf


def standings(rows: Sequence[Row], references: Sequence[Row], timeout: float) -> list[Standing]:
    """By problem, with the best solver first, and its settings in the order of the sweep."""
    groups = grouped(rows, lambda row: (row.problem, row.solver, row.setting))
    order = {problem: i for i, problem in enumerate(dict.fromkeys(row.problem for row in rows))}
    oracles = {(row.instance, row.solver) for row in references}
    found = [_standing(group, oracles, timeout, FALSE_ALARM / len(groups)) for group in groups.values()]
    best: dict[tuple[str, str], float] = {}
    for standing in found:
        key = standing.problem, standing.solver
        best[key] = min(best.get(key, math.inf), standing.par2)
    return sorted(found, key=lambda s: (order[s.problem], best[s.problem, s.solver], s.solver))


def _standing(rows: Sequence[Row], oracles: set[tuple[str, str]], timeout: float, alpha: float) -> Standing:
    solved = [row for row in rows if row.outcome == "solved"]
    attempts = [cost(row) for row in rows if row.outcome != "refused"] or [math.inf]
    low, middle, high = (time if time < math.inf else None for time in median_interval(attempts))
    outcomes = Counter(row.outcome for row in rows if row.outcome != "solved")
    # A run that came out certain states no bound, though it could have missed: it gets the largest stated.
    held = [row for row in rows if row.oracle is not None]
    largest = max((row.error_bound or 0 for row in held), default=0)
    bounds = [min(1, row.error_bound or largest) for row in held]
    unconfirmed = [
        row for row in solved if not (row.checked or row.oracle or (row.instance, row.solver) in oracles)
    ]
    return Standing(
        rows[0].problem,
        rows[0].solver,
        rows[0].setting,
        len(rows),
        len(solved),
        middle,
        (low, high),
        fmean(min(cost(row), 2 * timeout) for row in rows),
        {str(outcome): count for outcome, count in outcomes.items()},
        len(unconfirmed),
        _median([row.bytes for row in rows]),
        _median([row.error for row in rows]),
        math.fsum(bounds) if largest else None,
        excess_chance(outcomes["miss"], bounds) < alpha,
    )


def _median(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return median(known) if known else None


def transitions(rows: Sequence[Row]) -> list[Transition]:
    """One for each swept series that has both answers. A Monte Carlo solver's guess is not counted."""
    found = []
    for (series, parameter), group in grouped(rows, lambda row: (row.series, row.parameter)).items():
        points, undecided = [], 0
        for x, there in sorted(grouped(group, lambda row: row.x or 0).items()):
            answers = [_answer(runs) for runs in grouped(there, lambda row: row.instance).values()]
            undecided += answers.count(None)
            if decided := len(answers) - answers.count(None):
                points.append(Point(x, answers.count("yes"), decided))
        yes, decided = sum(point.yes for point in points), sum(point.decided for point in points)
        if parameter and len(points) > 1 and 0 < yes < decided:
            found.append(Transition(series, parameter, tuple(points), undecided, _crossing(points)))
    return found


def _answer(runs: Sequence[Row]) -> str | None:
    answers = {row.answer for row in runs if row.outcome == "solved" and row.basis != "probable"}
    return answers.pop() if len(answers) == 1 else None


def _crossing(points: Sequence[Point]) -> float | None:
    """By linear interpolation; noise can make several crossings, and then it is their median."""
    crossings = []
    for (x, a), (y, b) in pairwise((point.x, point.yes / point.decided - 0.5) for point in points):
        if a * b <= 0 and a != b:
            crossings.append(x + (y - x) * a / (a - b))
    return median(crossings) if crossings else None
