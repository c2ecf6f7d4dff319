"""Confidence intervals and tests. `alpha` is the chance that an interval misses, half on each side."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from statistics import fmean, median

_SMALLEST_CELL = 10  # expected observations; below it the far tail of chi-squared is a poor guide


def rate_interval(successes: int, trials: int, alpha: float) -> tuple[float, float]:
    """Clopper and Pearson's exact interval for a probability."""
    from scipy.special import betaincinv

    failures = trials - successes
    low = float(betaincinv(successes, failures + 1, alpha / 2)) if successes else 0.0
    high = float(betaincinv(successes + 1, failures, 1 - alpha / 2)) if failures else 1.0
    return low, high


def mean_interval(values: Sequence[float], alpha: float) -> tuple[float, float]:
    """Student's interval for an expectation, stretched on the side of the longer tail.

    Running times are skewed: a sample that lacks the rare long runs has both a low mean and a low variance,
    and Student's interval then misses far more often than `alpha`. Hall's transformation corrects for that.
    """
    from scipy.special import stdtrit

    n, mean = len(values), fmean(values)
    if n < 2:
        return -math.inf, math.inf
    spread = math.sqrt(math.fsum((x - mean) ** 2 for x in values) / (n - 1))
    if spread == 0:
        return mean, mean
    skew = fmean(((x - mean) / spread) ** 3 for x in values)
    # The sample that lacks the long runs understates its skew too, so the skew gets a margin of its own.
    margin = 2 * math.sqrt(6 / n)
    t = float(stdtrit(n - 1, 1 - alpha / 2))
    below, above = _reach(t, (margin - skew) / math.sqrt(n)), _reach(t, (margin + skew) / math.sqrt(n))
    return mean - below * spread / math.sqrt(n), mean + above * spread / math.sqrt(n)


def _reach(t: float, skew: float) -> float:
    """How many standard errors the interval extends towards a tail; `skew` is that of the mean."""
    if skew < 1e-9:
        return t
    # The transformation turns back past this point, where it would reward more skew with less room.
    skew = min(skew, 1 / t)
    return max(t, 3 / skew * (1 - math.cbrt(1 - skew * (t + skew / 6))))


def median_interval(values: Sequence[float], alpha: float = 0.05) -> tuple[float, float, float]:
    """The median between two order statistics, whatever the distribution; a small sample gives its range."""
    from scipy.special import bdtrik

    ordered = sorted(values)
    n = len(ordered)
    skipped = int(bdtrik(alpha / 2, n, 0.5)) if 0.5**n < alpha / 2 else 0
    return ordered[skipped], median(ordered), ordered[n - 1 - skipped]


def distance(counts: Counter[Hashable], shares: Mapping[Hashable, float]) -> float:
    """The total variation distance between the observed shares and the claimed ones."""
    n = counts.total()
    return math.fsum(abs(counts[key] / n - shares.get(key, 0)) for key in {*counts, *shares}) / 2


def fit(counts: Counter[Hashable], shares: Mapping[Hashable, float], tolerance: float = 0) -> float:
    """The p-value of Pearson's test, after forgiving a total variation distance of `tolerance`."""
    from scipy.special import chdtrc

    if any(not shares.get(key) for key in counts):
        return 0.0
    n = counts.total()
    cells: list[list[float]] = [[0, 0]]
    for key in sorted(shares, key=lambda key: shares[key]):
        if cells[-1][1] >= _SMALLEST_CELL:
            cells.append([0, 0])
        cells[-1][0] += counts[key]
        cells[-1][1] += n * float(shares[key])
    if len(cells) > 1 and cells[-1][1] < _SMALLEST_CELL:
        cells[-2:] = [[a + b for a, b in zip(*cells[-2:], strict=True)]]
    apart = distance(counts, shares)
    if len(cells) < 2 or apart <= tolerance:
        return 1.0
    statistic = math.fsum((seen - expected) ** 2 / expected for seen, expected in cells)
    return float(chdtrc(len(cells) - 1, statistic * (1 - tolerance / apart) ** 2))


def excess_chance(misses: int, bounds: Sequence[float]) -> float:
    """A bound on the chance of this many misses or more, if run i misses with probability <= bounds[i]."""
    from scipy.special import bdtrc

    expected = math.fsum(bounds)
    if misses == 0:
        return 1.0
    if misses < expected + 1:
        return min(1.0, expected / misses)  # Markov
    # Beyond the mean, equal probabilities give the heaviest tail (Hoeffding).
    return float(bdtrc(misses - 1, len(bounds), expected / len(bounds)))
