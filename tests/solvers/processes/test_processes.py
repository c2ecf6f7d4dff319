import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gadgetry.dsl.errors import GadgetryError, LimitError
from gadgetry.reductions import catalog
from gadgetry.solvers.solve import solve


def ask(problem, solver, trials=None, **fields):
    return solve(
        catalog.problem(problem), fields, solver=solver, error=1e-6, options=trials and {"trials": trials}
    )


def agree(problem, solver, **fields):
    low, high = ask(problem, solver, 400, **fields).interval
    return low <= ask(problem, "exact", **fields).value <= high


@given(st.integers(1, 8), st.integers(0, 80))
def test_contention_agrees_with_its_formula(n, rounds):
    assert agree("Contention", "contention", n=n, rounds=rounds)


@pytest.mark.parametrize(("n", "rounds"), [(1, 1), (2, 2), (3, 9), (60, 60), (60, 200), (60, 900)])
def test_the_contention_formula_survives_its_cancellation(n, rounds):
    win, done = (1 - 1 / n) ** (n - 1) / n, [1.0] + [0.0] * n
    for _ in range(rounds):
        done = [done[k] * (1 - (n - k) * win) + (k and done[k - 1] * (n - k + 1) * win) for k in range(n + 1)]
    assert ask("Contention", "exact", n=n, rounds=rounds).value == pytest.approx(done[n], rel=1e-9, abs=0)


@given(st.integers(0, 40))
def test_coupons_agree_with_their_formula(n):
    assert agree("CouponCollector", "coupon-collector", n=n)


@pytest.mark.parametrize("n", [100, 101, 20_000])
def test_the_coupon_formula_is_the_same_in_every_range(n):
    assert ask("CouponCollector", "exact", n=n).value == pytest.approx(
        math.fsum(n / k for k in range(1, n + 1)), rel=1e-13
    )


@given(st.integers(1, 9))
def test_flips_agree_with_their_formula(tenths):
    assert agree("FairCoinFlips", "von-neumann", p=Fraction(tenths, 10))


@pytest.mark.parametrize("solver", ["exact", "von-neumann"])
def test_the_bit_is_fair(solver):
    problem, coin = catalog.problem("FairCoin"), {"p": Fraction(1, 10)}
    assert (
        250
        < sum(solve(problem, coin, solver=solver, seed=seed).certificate["bit"] for seed in range(600))
        < 350
    )


def test_hopeless_simulations_are_refused():
    with pytest.raises(GadgetryError, match="holds no randomness"):
        ask("FairCoin", "von-neumann", p=1)
    with pytest.raises(LimitError):
        ask("FairCoin", "von-neumann", p=Fraction(1, 10**12))
    with pytest.raises(LimitError):
        ask("CouponCollector", "coupon-collector", n=10**12)
    with pytest.raises(GadgetryError, match="`trials` cannot be -1"):
        ask("CouponCollector", "coupon-collector", -1, n=3)
