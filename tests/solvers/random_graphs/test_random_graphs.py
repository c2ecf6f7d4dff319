import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gadgetry.dsl.errors import GadgetryError, LimitError
from gadgetry.reductions import catalog
from gadgetry.solvers.random_graphs.erdos_renyi import draw_edges
from gadgetry.solvers.solve import solve

probabilities = st.integers(0, 4).map(lambda quarters: Fraction(quarters, 4))


def ask(problem, solver, options=None, **fields):
    return solve(catalog.problem(problem), fields, solver=solver, error=1e-6, options=options)


def agree(problem, solver, options, **fields):
    low, high = ask(problem, solver, options, **fields).interval
    return low <= ask(problem, "exact", **fields).value <= high


def test_every_pair_can_be_drawn():
    assert sorted(draw_edges(60, 1, np.random.default_rng(0))) == list(combinations(range(60), 2))


@given(st.integers(0, 9), probabilities, st.integers(0, 5))
def test_cliques_agree_with_their_formula(n, p, k):
    assert agree("RandomCliques", "erdos-renyi", {"trials": 200}, n=n, p=p, k=k)


@given(st.integers(1, 9), probabilities)
def test_connectivity_agrees_with_its_formula_and_with_gilberts(n, p):
    assert agree("RandomConnectivity", "erdos-renyi", {"trials": 300}, n=n, p=p)
    connected = {}
    for m in range(1, n + 1):
        connected[m] = 1 - sum(
            math.comb(m - 1, k - 1) * connected[k] * (1 - p) ** (k * (m - k)) for k in range(1, m)
        )
    assert ask("RandomConnectivity", "exact", n=n, p=p).value == pytest.approx(connected[n])


@pytest.mark.parametrize("c", [-2, 0, 3])
def test_the_audits_tolerance_covers_the_distance_from_the_limit(c):
    exact = ask("RandomConnectivity", "exact", n=200, p=Fraction((math.log(200) + c) / 200)).value
    assert exact == pytest.approx(math.exp(-math.exp(-c)), abs=0.06)


@pytest.mark.parametrize(("m", "k"), [(1, 1), (1, 4), (2, 1), (2, 3), (4, 6)])
def test_degrees_agree_with_their_formula(m, k):
    assert agree("PreferentialAttachment", "barabasi-albert", {"vertices": 2000}, m=m, k=k)


def test_bad_input_names_its_cause():
    with pytest.raises(GadgetryError, match="0 <= p <= 1"):
        ask("RandomCliques", "erdos-renyi", n=5, p=2)
    with pytest.raises(LimitError, match="random graph"):
        ask("RandomConnectivity", "erdos-renyi", n=10**6, p=Fraction(1, 2))
    with pytest.raises(GadgetryError, match="`vertices` cannot be 3"):
        ask("PreferentialAttachment", "barabasi-albert", {"vertices": 3}, m=3, k=3)
