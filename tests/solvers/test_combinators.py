import math
import time
from dataclasses import replace

import pytest

from gadgetry.dsl.errors import GadgetryError
from gadgetry.experiments.audit import audit
from gadgetry.reductions import catalog
from gadgetry.solvers import registry
from gadgetry.solvers.combinators import alternate, cutoff, majority, repeat
from gadgetry.solvers.registry import Solver, named
from gadgetry.solvers.solve import solve
from gadgetry.solvers.task import Outcome

MODULE = catalog.load_text("""
problem Even { given n: nat; require n % 2 == 0 }
problem Size { given n: nat; estimate n }
problem Least { given n: nat; find x: element of range(n); minimize x }
""")


def coin(run, **traits):
    return Solver("coin", (), "monte-carlo", "for a test", run, **traits)


def results(solver, problem="Even", n=2, runs=400, **settings):
    return [solve(MODULE.problem(problem), {"n": n}, solver=solver, seed=s, **settings) for s in range(runs)]


def one_sided(certain, p):
    """It finds out that the answer is `certain` with probability p, and otherwise guesses the other."""

    def run(task):
        truth = "no" if task.fields["n"] % 2 else "yes"
        if truth == certain and task.rng().random() < p:
            return Outcome(truth)
        return Outcome("no" if certain == "yes" else "yes", error_bound=1 - p)

    return coin(run)


def test_repetition_reaches_the_error_asked_for():
    amplified = repeat(one_sided("yes", 0.1))
    (no,) = results(amplified, n=1, runs=1, error=0.2)
    assert no.counters["calls"] == 16 <= math.ceil(math.log(1 / 0.2) / 0.1)
    assert no.error_bound == pytest.approx(0.9**16)
    misses = sum(result.answer == "no" for result in results(amplified, error=0.2))
    assert misses == pytest.approx(400 * 0.9**16, abs=25)


def test_repetition_keeps_an_optimizers_best_run():
    def guess(task):
        x = int(task.rng().integers(5))
        return Outcome("yes", {"x": x}, x, error_bound=0.8)

    assert {result.value for result in results(repeat(coin(guess)), "Least", 5, runs=20)} == {0}


def two_sided(p):
    return coin(lambda task: Outcome("yes" if task.rng().random() < 0.5 + p else "no", error_bound=0.5 - p))


def test_a_majority_takes_hoeffdings_number_of_votes():
    votes = results(majority(two_sided(0.2)), runs=100, error=0.05)
    assert {result.counters["calls"] for result in votes} == {math.ceil(math.log(20) / (2 * 0.2**2))}
    assert sum(result.answer == "no" for result in votes) <= 5 and votes[0].error_bound <= 0.05


def test_the_median_of_estimates_ignores_the_wild_ones():
    def estimate(task):
        rng = task.rng()
        value = 10 + rng.uniform(-1, 1) if rng.random() < 0.75 else 1e9
        return Outcome("yes", value=value, interval=(value - 1, value + 1), error_bound=0.25)

    for result in results(majority(coin(estimate)), "Size", 10, runs=20, error=1e-3):
        assert result.interval[0] <= 10 <= result.interval[1] and abs(result.value - 10) <= 1


@pytest.mark.parametrize(
    "solver, problem, message",
    [
        (repeat(two_sided(0.01)), "Even", "use `majority:coin`"),
        (repeat(two_sided(0.2)), "Size", "errs on both sides"),
        (repeat(one_sided("no", 0)), "Even", "no chance of success"),
        (majority(two_sided(0)), "Even", "less than half"),
        (majority(two_sided(0.2)), "Least", "use `repeat:`"),
        (cutoff(two_sided(0.2), factor=1), "Even", "above 1"),
        (cutoff(two_sided(0.2), unit="flips"), "Even", "one of seconds"),
    ],
)
def test_a_combinator_that_would_be_unsound_refuses(solver, problem, message):
    with pytest.raises(GadgetryError, match=message):
        results(solver, problem, runs=1)


def test_a_cutoff_meets_markovs_bound_where_it_is_tight():
    # The cost is 41 with probability 10/41, so its mean is 10.
    spiky = coin(
        lambda t: Outcome("yes", counters={"steps": 41 * (t.rng().random() < 10 / 41)}), counters=("steps",)
    )
    stopped = cutoff(spiky, mean=10, factor=4, unit="steps")
    assert sum(result.answer == "unknown" for result in results(stopped)) == pytest.approx(100, abs=28)
    assert {result.answer for result in results(repeat(stopped), runs=50)} == {"yes"}


def test_a_cutoff_in_seconds_stops_the_solver():
    def forever(task):
        while True:
            time.sleep(0.001)
            task.check_time()

    (result,) = results(cutoff(coin(forever)), runs=1, options={"mean": "0.005"})
    assert (result.answer, result.notes) == ("unknown", ("cut off at 0.02 seconds",))


@pytest.mark.parametrize("n, answer", [(2, "yes"), (3, "no")])
def test_two_one_sided_tests_are_never_wrong_together(n, answer):
    runs = results(alternate(one_sided("yes", 0.25), one_sided("no", 0.25)), n=n, runs=200)
    assert {(result.answer, result.error_bound) for result in runs} == {(answer, None)}
    assert sum(math.ceil(result.counters["calls"] / 2) for result in runs) / 200 == pytest.approx(4, abs=0.8)


def test_two_tests_that_are_never_certain_end_at_the_deadline():
    hopeless = alternate(one_sided("no", 0.5), one_sided("no", 0.5))
    assert results(hopeless, runs=1, timeout=0.02, isolated=False)[0].answer == "unknown"


def test_combinators_have_names(monkeypatch):
    monkeypatch.setitem(registry._solvers, ("c++", ()), replace(two_sided(0.1), name="c++"))
    assert {entry.name for entry in named("repeat:cutoff:dpll")} == {"repeat:cutoff:dpll"}
    assert named("alternate:c+++c++")[0].name == "alternate:c+++c++"
    (instance,) = catalog.load_text(
        "instance x: TwoSAT { F = cnf { (x | y) & (~x) & (~y) } }"
    ).instances.values()
    unsure, sure = (
        solve(instance.problem, instance.fields, solver=name)
        for name in ("repeat:walk", "alternate:walk+dpll")
    )
    assert (unsure.answer, unsure.basis, sure.answer, sure.basis) == ("no", "probable", "no", "evidence")


@pytest.mark.parametrize(
    "name, message",
    [
        ("repet:walk", "did you mean `repeat`"),
        ("repeat:wlak", "did you mean `walk`"),
        ("alternate:walk", "FIRST\\+SECOND"),
        ("alternate:walk+seidel", "no problem in common"),
        ("repeat:" * 2000 + "walk", "at most 8"),
    ],
    ids=range(5),
)
def test_bad_names_are_refused(name, message):
    with pytest.raises(GadgetryError, match=message):
        named(name)


def test_a_combination_can_be_audited():
    (entry, *_) = named("repeat:walk")
    assert audit(entry, scale=0.3).passed
    assert not audit(replace(entry, run=lambda task: Outcome("no", error_bound=0.01)), scale=0.3).passed
