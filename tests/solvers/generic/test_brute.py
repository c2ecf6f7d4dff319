from collections import Counter
from fractions import Fraction

import pytest

from gadgetry.dsl.errors import GadgetryError
from gadgetry.dsl.loader import load_text
from gadgetry.solvers.solve import solve


def ask(lines, **settings):
    return solve(load_text(f"problem P {{ given n: nat;  {lines} }}").problem("P"), {"n": 4}, **settings)


def test_it_counts():
    result = ask("find p: permutation of range(n);  require all(p[i] != i for i in range(n));  count")
    assert (result.value, result.solver, result.checked, result.basis) == (9, "brute", False, "solver")
    assert ask("find e: element of range(n), f: map range(2) to range(3);  count").value == 36
    assert ask("find S: subset of range(60), e: element of range(0);  count").value == 0


def test_it_evaluates_an_estimate_and_a_plain_question():
    assert ask("estimate sum(range(n)) / n").value == Fraction(3, 2)
    assert [ask(f"require n == {m}").answer for m in (4, 5)] == ["yes", "no"]


def test_it_samples_by_weight():
    problem = load_text("problem P { given n: nat;  find e: element of range(n);  sample by e / 2 }").problem(
        "P"
    )
    draws = Counter(solve(problem, {"n": 4}, seed=seed).certificate["e"] for seed in range(600))
    assert draws[0] == 0 and all(abs(draws[e] - 100 * e) < 45 for e in (1, 2, 3))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("find e: element of range(n);  sample by e - 1", "cannot be negative"),
        ("find x: map range(n) to int;  require x[0] > 0", "infinitely many"),
        ("estimate", "no expression"),
    ],
)
def test_what_it_cannot_do_is_explained(lines, message):
    with pytest.raises(GadgetryError, match=message):
        ask(lines, solver="brute")
