"""PySAT as the oracle for formulas."""

from __future__ import annotations

from gadgetry.solvers.registry import solver
from gadgetry.solvers.sat.assignments import from_literals
from gadgetry.solvers.sat.backends import solve_clauses
from gadgetry.solvers.task import Outcome, Task


@solver(
    "pysat",
    problems=("SAT", "ThreeSAT", "TwoSAT", "DNFSAT"),
    kind="exact",
    guarantee="exact; a no rests on the back end's word",
    options={"backend": "auto"},
    oracle=True,
    rank=20,
)
def pysat(task: Task) -> Outcome:
    """Hand the clauses to a PySAT back end. A DNF gets one more variable for each term, which implies it."""
    F = task.fields["F"]
    clauses = F.numbered()
    if F.kind == "dnf":
        terms = dict(enumerate(clauses, len(F.names) + 1))
        clauses = [list(terms), *([-chosen, literal] for chosen, term in terms.items() for literal in term)]
    model = solve_clauses(clauses, backend=task.options["backend"], deadline=task.deadline)
    return Outcome("no") if model is None else Outcome("yes", from_literals(F, model))
