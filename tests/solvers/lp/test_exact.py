import time
from fractions import Fraction

import pytest

from gadgetry.dsl.errors import GadgetryError
from gadgetry.dsl.limits import limits
from gadgetry.solvers.lp import simplex
from gadgetry.solvers.lp.exact import solve_exactly
from gadgetry.solvers.lp.instances import degenerate, klee_minty
from gadgetry.solvers.lp.oracle import solve_with_pulp


@pytest.fixture
def parity(lp):
    """Its relaxation stays at 15, well above the optimum, until half of the variables are fixed."""
    box = {"lower": dict.fromkeys(range(16), 0), "upper": dict.fromkeys(range(16), 1)}
    weights = [2 + Fraction(j, 1000) for j in range(16)]
    return lp([(*weights, "<=", 15)], weights, "maximize", integers=range(16), **box)


def test_awkward_programs(proved, awkward):
    assert proved(awkward[0], "simplex") == awkward[1]


def test_programs_that_floats_misread(proved, beyond_floats):
    assert proved(beyond_floats[0], "simplex") == beyond_floats[1]


def test_blands_rule_alone_gives_the_same_answers(monkeypatch):
    programs = [degenerate(seed) for seed in range(100)]
    usual = [solve_exactly(P) for P in programs]
    monkeypatch.setattr(simplex, "_PATIENCE", -1)
    for P, expected in zip(programs, usual, strict=True):
        answer = solve_exactly(P)
        assert (answer.status, answer.value) == (expected.status, expected.value)


def test_the_klee_minty_cube(proved):
    assert proved(klee_minty(8), "simplex") == 5**8


def test_integer_programs_are_proved_and_agree_with_highs():
    for seed in [*range(600), 905, 1319, 1629]:  # the last three go on for ever without lattice splits
        P = degenerate(seed, integers=True)
        answer = solve_exactly(P, nodes=1000)
        assert answer.status != "unknown", seed
        assert answer.evidence.proves(P, answer.status, answer.point, answer.value), seed
        if seed < 100:
            rough = solve_with_pulp(P, deadline=time.monotonic() + 60)
            assert (rough.status, rough.value) == (answer.status, pytest.approx(answer.value, abs=1e-5)), seed


def test_ilp_makes_every_variable_whole_and_lp_only_those_declared(proved, lp):
    rows = [(2, 0, "<=", 3), (0, 2, "<=", 5)]
    assert proved(lp(rows, [1, 1], "maximize"), "simplex") == 4
    assert proved(lp(rows, [1, 1], "maximize", integers=[0]), "simplex") == Fraction(7, 2)
    assert proved(lp(rows, [1, 1], "maximize"), "simplex", "ILP") == 3


@pytest.mark.parametrize(
    ("rows", "objective", "expected"),
    [
        ([(2, -2, "==", 1)], [1, 0], "infeasible"),
        ([(1, -2, 0, "==", 0), (1, 0, -2, "==", 1)], [0, 0, 0], "infeasible"),
        ([(3, -3, ">=", 1), (3, -3, "<=", 2)], [1, 1], "infeasible"),
        ([(7, -5, "==", 1)], [1, 0], "unbounded"),
        ([(2, -2, ">=", 1)], [1, -1], 1),
    ],
)
def test_unbounded_regions(proved, lp, rows, objective, expected):
    assert proved(lp(rows, objective), "simplex", "ILP") == expected


def test_fractional_bounds_on_an_integer(proved, lp):
    third = Fraction(1, 3)
    assert proved(lp([], [1], lower={0: third}), "simplex", "ILP") == 1
    assert proved(lp([], [1], lower={0: third}, upper={0: 2 * third}), "simplex", "ILP") == "infeasible"


def test_a_stopped_search_claims_no_optimum(solved, parity):
    result = solved(parity, "simplex", nodes=20)
    assert result.status is None
    assert "20 nodes" in result.notes[0]
    with limits(memory=1):
        assert "`memory` limit" in solve_exactly(parity).notes[0]
    assert solve_exactly(parity, deadline=0).status == "unknown"
    with pytest.raises(GadgetryError, match="`nodes` cannot be 0"):
        solved(parity, "simplex", nodes=0)
