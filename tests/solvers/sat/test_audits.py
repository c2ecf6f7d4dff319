from dataclasses import replace

import pytest

from gadgetry.experiments.audit import audit
from gadgetry.solvers.registry import named


@pytest.mark.parametrize("name", ["walk", "scc", "schoening", "walksat", "dpll", "cdcl", "dnf-scan"])
def test_the_guarantee_holds(name):
    report = audit(name, scale=0.3)
    assert report.passed, str(report)


@pytest.mark.parametrize("name", ["walk", "schoening"])
def test_a_walk_that_gives_up_early_is_caught(name):
    honest = named(name)[0]

    def hasty(task):
        return honest.run(replace(task, options={"flips": min(task.options["flips"] // 20 + 1, 160)}))

    report = audit(replace(honest, run=hasty), like=name, scale=0.3)
    assert not report.passed
    assert not any(finding.fault for finding in report.findings)
