import random

import pytest

from gadgetry.solvers.sat.backends import solve_clauses
from gadgetry.solvers.sat.drup import DrupProof, proof_line, refutes
from gadgetry.solvers.task import Outcome

SQUARE = [[1, 2], [-1, 2], [1, -2], [-1, -2]]


@pytest.mark.parametrize("lines", [["1 0", "0"], ["1 -1 0", "2 2 0", "d 1 2 0", "d 5 0", "0"]])
def test_a_refutation_is_accepted(lines):
    assert refutes(lines, SQUARE)


@pytest.mark.parametrize(
    "lines",
    [
        [],
        ["0"],
        ["1 0"],
        ["3 0", "1 0", "0"],
        ["d 2 1 0", "1 0", "0"],
        ["1", "0"],
        ["x 0"],
        [""],
        ["1 0 0", "0"],
    ],
)
def test_anything_else_is_rejected(lines):
    assert not refutes(lines, SQUARE)


def test_a_deletion_removes_one_copy():
    assert refutes(["d 1 2 0", "1 0", "0"], [*SQUARE, [2, 1]])


def propagates_to_conflict(clauses, true):
    while not any(-l in true for l in true):
        rests = [{l for l in c if -l not in true} for c in clauses if true.isdisjoint(c)]
        if not all(rests):
            return True
        if not (units := {l for rest in rests if len(rest) == 1 for l in rest}):
            return False
        true |= units
    return True


def test_lemmas_are_judged_as_by_naive_propagation(random_clauses):
    verdicts = []
    for seed in range(300):
        clauses, rng = random_clauses(seed, 5, 18, [2, 3, 3]), random.Random(seed)
        guesses = [*random_clauses(-seed - 1, 5, 12, [1, 2]), []]
        known, lemmas, sound = list(clauses), [], True
        for lemma in guesses:
            follows = propagates_to_conflict(known, {-l for l in lemma})
            if follows or not lemma or rng.random() < 0.1:
                known.append(lemma)
                lemmas.append(lemma)
                sound &= follows
        assert refutes(map(proof_line, lemmas), clauses) == sound
        assert not sound or solve_clauses(clauses) is None
        verdicts.append(sound)
    assert 30 < sum(verdicts) < 270


def test_a_proof_belongs_to_its_formula(task_of):
    proof = DrupProof(("1 0", "0"), (1, 2))
    assert proof.check(task_of(SQUARE), Outcome("no"))
    assert not proof.check(task_of(SQUARE[1:]), Outcome("no"))
    assert not proof.check(task_of(SQUARE), Outcome("yes"))
    assert not DrupProof(proof.lines, ("a", "b")).check(task_of(SQUARE), Outcome("no"))
    assert proof.to_json() == {"kind": "drup", "variables": [1, 2], "proof": ["1 0", "0"]}


def test_a_proof_written_by_glucose_is_accepted(pigeonhole):
    from pysat.solvers import Glucose4

    with Glucose4(bootstrap_with=pigeonhole(5), with_proof=True) as glucose:
        assert not glucose.solve()
        lines = [*glucose.get_proof(), "0"]
    assert refutes(lines, pigeonhole(5))
    assert not refutes(lines, pigeonhole(5)[1:])
