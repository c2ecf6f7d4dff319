import random
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gadgetry.reductions import catalog
from gadgetry.solvers.solve import solve

numbers = st.lists(st.integers(-5, 5) | st.fractions(-5, 5, max_denominator=4), max_size=40)


def ask(problem, L, solver, **settings):
    return solve(catalog.problem(problem), {"L": tuple(L)}, solver=solver, **settings)


@given(numbers, st.sampled_from(["quicksort", "quicksort-incremental"]), st.integers(0, 99))
def test_quicksort_is_the_stable_sort(L, solver, seed):
    assert ask("Sorting", L, solver, seed=seed).certificate == ask("Sorting", L, "exact").certificate


@pytest.mark.parametrize("solver", ["quicksort", "quicksort-incremental"])
def test_equal_numbers_are_not_quadratic(solver):
    assert ask("Sorting", [1] * 5000, solver).counters["comparisons"] < 100_000


@given(numbers, st.integers(1, 30))
def test_the_sampled_median_is_the_lower_median(L, copies):
    truth = statistics.median_low(L * copies) if L else None
    assert ask("Median", L * copies, "sample-median", error=1e-6).value == truth
    assert ask("Median", L * copies, "exact").value == truth


def test_an_unlucky_sample_is_reported_and_never_guessed_from(monkeypatch):
    monkeypatch.setattr(random.Random, "choices", lambda rng, keys, k: keys[:k])
    result = ask("Median", list(range(1000)), "sample-median")
    assert (result.answer, result.value) == ("unknown", None)
    assert "did not bracket" in result.notes[0]
