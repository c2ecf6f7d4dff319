import math
import random
import time

import pytest

from gadgetry.dsl.errors import GadgetryError
from gadgetry.solvers.sat import backends
from gadgetry.solvers.sat.backends import Session, installed_backends, solve_clauses
from gadgetry.solvers.task import OutOfTime


@pytest.mark.parametrize("backend", installed_backends())
def test_corner_cases_agree_on_every_back_end(backend):
    assert solve_clauses([], backend=backend) == []
    assert solve_clauses([[1], []], backend=backend) is None
    assert solve_clauses([[1, 2], [-1]], backend=backend, assumptions=[-2]) is None
    model = solve_clauses([(3, 3), (5, -5)], backend=backend, assumptions=[2])
    assert list(map(abs, model)) == [1, 2, 3, 4, 5]
    assert {2, 3} <= set(model)


@pytest.mark.parametrize("backend", ["auto", "kissat404", "cadical195"])
@pytest.mark.parametrize("seconds", [math.inf, 1e300, 60])
def test_a_session_lists_every_model(backend, seconds):
    if backend not in installed_backends():
        pytest.skip(f"this PySAT has no {backend}")
    models = set()
    with Session(backend, time.monotonic() + seconds) as session:
        session.add(iter([[1, 2], [-1, -2]]))
        session.set_phases([1, -2])
        while model := session.solve():
            models.add(tuple(model))
            session.add([[-literal for literal in model]])
    assert models == {(1, -2), (-1, 2)}


def test_phases_steer_the_model():
    with Session() as session:
        session.add([[1, 2, 3]])
        for wanted in ([1, 2, 3], [-1, 2, -3]):
            session.set_phases(wanted)
            assert session.solve() == wanted


@pytest.mark.parametrize("backend", ["auto", "cadical195", "glucose4", "lingeling"])
def test_the_deadline_stops_a_search_that_would_take_years(backend):
    rng = random.Random(0)
    clauses = [[rng.choice((-1, 1)) * x for x in rng.sample(range(1, 801), 3)] for _ in range(3600)]
    with pytest.raises(OutOfTime):
        solve_clauses(clauses, backend=backend, deadline=time.monotonic() + 0.2)


@pytest.mark.parametrize("seconds", [math.inf, 60])
def test_a_hard_call_is_handed_over_with_its_assumptions(monkeypatch, pigeonhole, seconds):
    monkeypatch.setattr(backends, "_GLANCE", 1)
    monkeypatch.setattr(backends, "_PATIENCE", 1)
    with Session(deadline=time.monotonic() + seconds) as session:
        session.add([*clause, 99] for clause in pigeonhole(6))
        assert session.solve([-99]) is None
        assert 99 in session.solve()


def test_a_misspelt_back_end_is_named():
    with pytest.raises(GadgetryError, match="did you mean `minisat22`"):
        solve_clauses([[1]], backend="minisat")
