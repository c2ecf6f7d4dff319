from fractions import Fraction
from itertools import product
from math import comb

import pytest

from gadgetry.dsl.errors import GadgetryError
from gadgetry.solvers.sat.local_search import try_success

EVERY_CLAUSE = [list(clause) for clause in product((1, -1), (2, -2), (3, -3))]


@pytest.mark.parametrize(("n", "k"), [(1, 3), (5, 3), (12, 3), (8, 2), (8, 5)])
def test_the_success_bound_is_that_of_the_ballot_theorem(n, k):
    q = Fraction(1, k)

    def arrives(j):
        wrong = range((3 * n - j) // 2 + 1)
        return sum(Fraction(j, j + 2 * i) * comb(j + 2 * i, i) * q ** (j + i) * (1 - q) ** i for i in wrong)

    exact = (1 + sum(comb(n, j) * arrives(j) for j in range(1, n + 1))) / 2**n
    assert exact * Fraction(999_999, 10**6) < try_success(n, k) <= exact


def test_the_bound_for_three_literals_is_about_three_quarters_to_the_n():
    assert all(0.3 < try_success(n, 3) / 0.75**n < 1 for n in (5, 50, 500))


def test_a_no_of_schoening_has_the_bound_asked_for(ask):
    loose, tight = (ask("schoening", EVERY_CLAUSE, error=error) for error in (0.1, 1e-9))
    assert (loose.answer, loose.basis) == ("no", "probable")
    assert (1 - try_success(3, 3)) ** loose.counters["tries"] <= loose.error_bound <= 0.1
    assert tight.error_bound <= 1e-9
    assert tight.counters["flips"] == 9 * tight.counters["tries"] > loose.counters["flips"]


@pytest.mark.parametrize("extra", [60, 900])
def test_schoening_says_unknown_when_a_no_is_out_of_reach(ask, extra):
    clauses = EVERY_CLAUSE + [[x, x + 1, x + 2] for x in range(4, extra)]
    result = ask("schoening", clauses, options={"flips": 10_000})
    assert (result.answer, result.counters["flips"]) == ("unknown", 10_000)


def test_walksat_never_says_no(ask):
    result = ask("walksat", EVERY_CLAUSE, options={"flips": 500})
    assert (result.answer, result.error_bound, result.counters) == ("unknown", None, {"flips": 500})
    with pytest.raises(GadgetryError, match="`noise` cannot be 2"):
        ask("walksat", EVERY_CLAUSE, options={"noise": 2})


def test_the_greedy_choice_solves_what_random_flips_cannot(ask, random_clauses):
    clauses, options = random_clauses(1, 1000, 3700, [3]), {"flips": 200_000}
    assert ask("walksat", clauses, options=options).answer == "yes"
    assert ask("schoening", clauses, options=options).answer == "unknown"
