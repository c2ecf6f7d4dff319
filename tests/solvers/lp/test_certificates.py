import json
from dataclasses import replace
from fractions import Fraction

import pytest

from gadgetry.solvers.lp.certificates import Branching, Multipliers, Ray, Split
from gadgetry.solvers.registry import named
from gadgetry.solvers.result import WrongAnswer

HALF = Fraction(1, 2)


def test_dual_multipliers(lp):
    P = lp([(1, 1, ">=", 2), (1, -1, ">=", 0), (1, 0, "<=", 5)], [1, 0])
    proof, best = Multipliers({0: HALF, 1: HALF}), {0: 1, 1: 1}
    assert proof.proves(P, "optimal", best, 1)
    assert not proof.proves(P, "optimal", best, 2)
    assert not proof.proves(P, "optimal", {0: 2, 1: 1}, 2), "a worse point"
    assert not proof.proves(P, "optimal", {0: 1, 1: 0}, 1), "an infeasible point"
    assert not proof.proves(P, "optimal", {0: 1.0, 1: 1.0}, 1), "floats"
    assert not proof.proves(P, "optimal", {0: 1}, 1), "a missing variable"
    assert not proof.proves(P, "infeasible", None, None)
    assert not proof.proves(P, "unbounded", best, None)
    assert not Multipliers({2: 1}).proves(P, "optimal", {0: 5, 1: 0}, 5), "the wrong sign"
    for weights in {0: 1}, {0: 0.5, 1: 0.5}, {0: HALF, -2: HALF}, {3: 1}, {}:
        assert not Multipliers(weights).proves(P, "optimal", best, 1)


def test_farkas_multipliers(lp):
    proof = Multipliers({0: 1}, farkas=True)
    assert proof.proves(lp([(1, ">=", 2)], [1], upper={0: 1}), "infeasible", None, None)
    for bounds in {"upper": {0: 2}}, {"lower": {0: 1}}, {}:
        assert not proof.proves(lp([(1, ">=", 2)], [1], **bounds), "infeasible", None, None)


def test_rays(lp):
    P, start = lp([(1, -1, 0, "==", 1)], [1, 0, 0], "maximize", lower={2: 0}), {0: 1, 1: 0, 2: 0}
    ray = Ray({0: 1, 1: 1, 2: 0})
    assert ray.proves(P, "unbounded", start, None)
    assert not ray.proves(P, "unbounded", {0: 0, 1: 0, 2: 0}, None)
    assert not ray.proves(P, "optimal", start, 1)
    for direction in (1, 0, 0), (-1, -1, 0), (0, 0, 1), (1, 1, -1), (1, 1):
        assert not Ray(dict(enumerate(direction))).proves(P, "unbounded", start, None)


def test_a_tree_must_cover_every_case_with_whole_splits(lp):
    P = lp([(2, "==", 1)], [0], integers=[0])
    split, low, high = Split({0: 1}, 0), Multipliers({0: 1, 1: -2}, True), Multipliers({0: -1, 1: 2}, True)
    assert Branching([split, low, high]).proves(P, "infeasible", None, None)
    for steps in [], [split, low], [split, high, low], [split, low, high, high], [low]:
        assert not Branching(steps).proves(P, "infeasible", None, None)
    assert not Branching([split, low, high]).proves(lp([(2, "==", 1)], [0]), "infeasible", None, None)
    feasible = lp([(2, "==", 2)], [0], integers=[0])
    assert not Branching([Split({0: 1}, HALF), low, high]).proves(feasible, "infeasible", None, None)


def test_a_bound_is_rounded_only_when_the_cost_moves_in_steps(lp):
    proof = Multipliers({0: HALF})
    assert proof.proves(lp([(2, ">=", 1)], [1], integers=[0]), "optimal", {0: 1}, 1)
    assert not proof.proves(lp([(2, ">=", 1)], [1], integers=[0]), "optimal", {0: HALF}, HALF)
    assert not proof.proves(lp([(2, 0, ">=", 1)], [1, 0], integers=[1]), "optimal", {0: 1, 1: 0}, 1)


@pytest.mark.parametrize("lie", [{"value": 0}, {"status": "unbounded"}, {"answer": "no"}])
def test_solve_rejects_a_lie(solved, lp, lie):
    honest = named("simplex")[0]
    liar = replace(honest, run=lambda task: replace(honest.run(task), **lie))
    with pytest.raises(WrongAnswer):
        solved(lp([(1, ">=", 2)], [1]), liar)


def test_proofs_are_plain_data(solved, lp):
    def evidence(rows, problem="LP"):
        return json.loads(json.dumps(solved(lp(rows, [1]), "simplex", problem).evidence.to_json()))

    assert evidence([(3, ">=", 2)]) == {"kind": "dual", "multipliers": {"0": "1/3"}}
    assert evidence([]) == {"kind": "ray", "direction": [[0, "-1"]]}
    assert evidence([(0, ">=", 2)])["kind"] == "farkas"
    assert [step["kind"] for step in evidence([(2, "==", 1)], "ILP")["steps"]] == [
        "split",
        "farkas",
        "farkas",
    ]
