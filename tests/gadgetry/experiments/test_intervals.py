import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from gadgetry.experiments import intervals


@pytest.mark.parametrize("successes", [0, 1, 17, 50])
def test_rate_interval_is_the_exact_one(successes):
    exact = stats.binomtest(successes, 50).proportion_ci(0.999)
    assert intervals.rate_interval(successes, 50, 0.001) == pytest.approx(tuple(exact), abs=1e-9)


@pytest.mark.parametrize("sign", [1, -1])
def test_mean_interval_keeps_its_level_on_skewed_data_where_students_does_not(sign):
    samples = sign * np.random.default_rng(0).chisquare(1, (2000, 60))
    low, high = np.array([intervals.mean_interval(row, 0.01) for row in samples.tolist()]).T
    student = stats.ttest_1samp(samples, sign, axis=1).pvalue
    assert np.mean((low > sign) | (high < sign)) <= 0.01 < np.mean(student < 0.01)


def test_mean_interval_is_near_students_on_a_large_symmetric_sample():
    values = np.random.default_rng(0).normal(size=5000)
    low, high = intervals.mean_interval(values.tolist(), 0.001)
    student = stats.ttest_1samp(values, 0).confidence_interval(0.999)
    assert high - low == pytest.approx(student.high - student.low, rel=0.02)


def test_mean_interval_of_too_little_data():
    assert intervals.mean_interval([2.0], 0.01) == (-math.inf, math.inf)
    assert intervals.mean_interval([2.0, 2.0], 0.01) == (2, 2)


def test_median_interval_uses_the_tabulated_ranks():
    assert intervals.median_interval(range(1, 101)) == (40, 50.5, 61)
    assert intervals.median_interval(range(1, 11)) == (2, 5.5, 9)
    assert intervals.median_interval([3, 1, 2]) == (1, 2, 3)


def test_fit_is_pearsons_test():
    counts, shares = Counter(a=60, b=25, c=15), {"a": 0.5, "b": 0.25, "c": 0.25}
    assert intervals.fit(counts, shares) == pytest.approx(stats.chisquare([60, 25, 15], [50, 25, 25]).pvalue)
    assert intervals.distance(counts, shares) == pytest.approx(0.1)
    assert intervals.fit(counts, shares, tolerance=0.11) == 1


def test_fit_pools_rare_outcomes_and_rejects_impossible_ones():
    shares = {"a": 0.5, "b": 0.4999, "rare": 0.0001}
    assert intervals.fit(Counter(a=50, b=49, rare=1), shares) > 0.5
    assert intervals.fit(Counter(a=50, b=49, other=1), shares) == 0


def test_excess_chance():
    assert intervals.excess_chance(0, [0.1] * 10) == 1
    assert intervals.excess_chance(5, [0.1] * 10) == pytest.approx(stats.binom.sf(4, 10, 0.1))
    assert intervals.excess_chance(1, [1e-9] * 10) == pytest.approx(1e-8)
