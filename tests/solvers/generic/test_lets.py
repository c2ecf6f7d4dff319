"""A let runs only when a condition needs it, whichever solver asks."""

import pytest

from gadgetry.dsl.errors import EvalError
from gadgetry.dsl.loader import load_text
from gadgetry.solvers.solve import solve

pytestmark = pytest.mark.parametrize("solver", ["brute", "pysat", "pulp"])


def answer(lines, w, solver):
    text = f"problem P {{ given w: list of nat;  find S: subset of range(size(w));  {lines} }}"
    return solve(load_text(text).problem("P"), {"w": w}, solver=solver).answer


@pytest.mark.parametrize(
    ("lines", "w", "expected"),
    [
        ("let unused = max(w);  require size(S) == 0", (), "yes"),
        ("let top = max(w);  require size(w) > 0;  require size(S) == top", (), "no"),
        ("let top = max(w[i] for i in S);  require size(S) > 0 and top == 3", (1, 3), "yes"),
        ("let top = max(w[i] for i in S);  let x = top + 1;  require size(S) > 0 and x == 3", (1, 3), "no"),
    ],
)
def test_a_let_that_is_not_reached_cannot_fail(lines, w, expected, solver):
    assert answer(lines, w, solver) == expected


def test_a_let_that_is_reached_fails(solver):
    with pytest.raises(EvalError, match="`max` found nothing"):
        answer("let top = max(w);  require size(S) == top", (), solver)
