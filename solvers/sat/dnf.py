"""Satisfiability of a formula in disjunctive normal form."""

from __future__ import annotations

from gadgetry.solvers.registry import solver
from gadgetry.solvers.sat.assignments import from_literals
from gadgetry.solvers.sat.evidence import Clashes
from gadgetry.solvers.task import Outcome, Task


@solver(
    "dnf-scan", problems="DNFSAT", kind="exact", guarantee="exact; linear time", counters=["terms"], rank=30
)
def dnf_scan(task: Task) -> Outcome:
    """A DNF is satisfiable exactly when some term holds no variable with both signs. One pass finds it."""
    F = task.fields["F"]
    clashes = []
    for seen, term in enumerate(F.numbered(), 1):
        task.check_time()
        literals = set(term)
        clash = next((abs(l) for l in term if -l in literals), None)
        if clash is None:
            return Outcome("yes", from_literals(F, term), counters={"terms": seen})
        clashes.append(F.names[clash - 1])
    return Outcome("no", evidence=Clashes(tuple(clashes)), counters={"terms": len(clashes)})
