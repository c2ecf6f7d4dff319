from dataclasses import replace

import pytest

from gadgetry.experiments.audit import audit
from gadgetry.solvers.registry import named
from gadgetry.solvers.task import Outcome


@pytest.mark.parametrize(
    "name", ["branch-and-reduce", "branch-and-bound", "greedy", "maximal-matching", "lp-rounding"]
)
def test_the_guarantee_holds(name):
    report = audit(name, scale=0.3)
    assert report.passed, str(report)


def test_taking_every_vertex_is_caught():
    def everything(task):
        vertices = task.fields["G"].vertices
        return Outcome("yes", {"C": vertices}, len(vertices))

    report = audit(replace(named("maximal-matching")[0], run=everything), like="maximal-matching", scale=0.3)
    assert not report.passed
    assert not any(finding.fault for finding in report.findings)
