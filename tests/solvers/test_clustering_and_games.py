"""Across clustering, online learning, auctions and games: audits, variants that must fail them, examples."""

import shlex
from dataclasses import replace
from fractions import Fraction

import pytest

from gadgetry.experiments.audit import audit
from gadgetry.reductions import catalog
from gadgetry.solvers.auctions.strategies import bidding
from gadgetry.solvers.clustering import correlation, kmeans
from gadgetry.solvers.games import boosting, self_play
from gadgetry.solvers.online import exp3, experts, reserves
from gadgetry.solvers.online.weights import exponential_weights
from gadgetry.solvers.registry import named

FAMILIES = {
    "clustering": ["kwikcluster", "triangle-lp", "lloyd", "kmeans++"],
    "online": ["hedge", "follow-the-leader", "exp3", "exp3-rtb"],
    "auctions": ["truthful-bid", "shaded-bid"],
    "games": ["hedge", "minimax-lp", "boost"],
}


@pytest.mark.parametrize("name", sorted({name for names in FAMILIES.values() for name in names}))
def test_each_solver_passes_its_audit(name):
    report = audit(name)
    assert report.passed, str(report)


def assert_missed(report):
    """The measurements must catch it: a crash or a rejected certificate would show less."""
    assert not report.passed and not any(finding.fault for finding in report.findings), str(report)


def never_learning(losses, rate):
    return exponential_weights(losses, 0)


BIASES = {
    "pivots by degree": (
        "kwikcluster",
        correlation,
        "pivot_order",
        lambda G, rng: sorted(G.vertices, key=G.degree)[::-1],
    ),
    "uniform centres": ("kmeans++", kmeans, "spread_seeds", kmeans.uniform_seeds),
    "a greedy rate": ("hedge", experts, "hedge_rate", lambda rounds, actions: 50),
    "no importance weights": ("exp3", exp3, "unbiased", lambda loss, chance: loss),
    "random prices": ("exp3-rtb", reserves, "exponential_weights", never_learning),
    "timid players": ("hedge", self_play, "hedge_rate", lambda rounds, actions: 1 / rounds),
    "no reweighting": ("boost", boosting, "exponential_weights", never_learning),
}


@pytest.mark.parametrize("bias", BIASES)
def test_a_biased_variant_fails_the_audit(bias, monkeypatch):
    name, *patch = BIASES[bias]
    monkeypatch.setattr(*patch)
    assert_missed(audit(name, scale=0.2))


@pytest.mark.parametrize("name", FAMILIES["auctions"])
def test_bidding_two_thirds_everywhere_fails_the_audit(name):
    def run(task):
        return bidding(task, task.fields["value"] * Fraction(2, 3), False)

    assert_missed(audit(replace(named(name)[0], run=run)))


@pytest.mark.parametrize("family", FAMILIES)
def test_the_commands_in_each_example_run_all_its_solvers(family, root, cli, monkeypatch):
    monkeypatch.chdir(root)
    catalog.load_file(root / "reductions" / "catalog" / f"{family}.prob")  # which checks its types
    words = set()
    for line in (root / "examples" / f"{family}.prob").read_text(encoding="utf-8").splitlines():
        if line.startswith("#   gadgetry solve"):
            arguments = shlex.split(line[1:])[1:]
            code, out, err = cli(*arguments)
            assert code == 0, line + out + err
            words.update(arguments)
    assert words >= set(FAMILIES[family])
