import csv

import pytest

from gadgetry.dsl.formats.reading import load_value
from gadgetry.dsl.linear import LinearProgram
from gadgetry.experiments.audit import audit
from gadgetry.reductions import catalog
from gadgetry.solvers.lp.instances import klee_minty, tangents


def test_the_default_solver_follows_the_programs_shape(solved, lp):
    def packing(n):
        return lp([(*[1] * n, "<=", 3)], [1] * n, "maximize", lower=dict.fromkeys(range(n), 0))

    assert solved(LinearProgram.from_arrays(*tangents(100, 2, seed=0))).solver == "seidel"
    assert solved(klee_minty(6)).solver == "simplex"
    assert solved(packing(6001)).solver == "pulp"
    assert solved(packing(3), problem="ILP").solver == "simplex"
    assert solved(packing(30), problem="ILP").solver == "pulp"


@pytest.mark.filterwarnings("ignore::gadgetry.dsl.errors.InputWarning")
@pytest.mark.parametrize("solver", [None, "simplex", "pulp"])
def test_the_public_files(shared, solved, solver):
    with open(shared / "corpus" / "answers.csv") as table:
        rows = [row for row in csv.DictReader(table) if row["file"].startswith("lp/")]
    assert len(rows) > 10
    for row in rows:
        if row["expected"] != "refused":
            result = solved(load_value(shared / "corpus" / row["file"], "lp", {}), solver)
            if row["expected"] == "infeasible":
                assert (result.status, result.basis) == ("infeasible", "evidence"), row
            else:
                assert (result.status, result.value) == ("optimal", pytest.approx(float(row["expected"]))), (
                    row
                )


@pytest.mark.parametrize("solver", ["seidel", "simplex", "pulp"])
def test_the_largest_discs(root, proved, solver):
    instances = catalog.load_file(root / "examples" / "largest_disc.prob").instances.values()
    assert [proved(each.fields["P"], solver) for each in instances] == [each.expect for each in instances]


@pytest.mark.parametrize("solver", ["seidel", "simplex"])
def test_the_audit_passes(solver):
    report = audit(solver)
    assert report.passed, str(report)
