"""Backtracking search with unit propagation and pure literals."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from gadgetry.solvers.registry import solver
from gadgetry.solvers.sat.assignments import from_literals
from gadgetry.solvers.sat.drup import DrupProof, proof_line
from gadgetry.solvers.task import Outcome, Task

_LONGEST_PROOF = 1_000_000  # lines; the search needs little memory, and its proof must not take all of it


class _Branch(NamedTuple):
    literal: int
    height: int  # of the trail before it
    second: bool  # the opposite literal has failed already


class _Partial:
    """A partial assignment, with each clause's counts of true and of unassigned literals."""

    def __init__(self, clauses: list[list[int]]) -> None:
        distinct = map(dict.fromkeys, clauses)
        self.clauses = [list(c) for c in distinct if not any(-l in c for l in c)]
        self.occurs: dict[int, list[int]] = defaultdict(list)
        for c, clause in enumerate(self.clauses):
            for l in clause:
                self.occurs[l].append(c)
        self.support = [0] * len(self.clauses)
        self.free = [len(clause) for clause in self.clauses]
        self.true: dict[int, None] = {}  # the trail: true literals, in the order they were set
        self.assignments = 0

    def propagate(self, queue: list[int]) -> bool:
        """Make these literals true, and all that unit clauses then force. False on a conflict."""
        true, support, free = self.true, self.support, self.free
        for literal in queue:
            if literal in true:
                continue
            if -literal in true:
                return False
            true[literal] = None
            self.assignments += 1
            for c in self.occurs[literal]:
                support[c] += 1
            for c in self.occurs[-literal]:
                free[c] -= 1
                if free[c] == 1 and not support[c]:
                    queue.append(next(l for l in self.clauses[c] if -l not in true))
        return True

    def undo(self, height: int) -> None:
        while len(self.true) > height:
            literal, _ = self.true.popitem()
            for c in self.occurs[literal]:
                self.support[c] -= 1
            for c in self.occurs[-literal]:
                self.free[c] += 1

    def scores(self) -> dict[int, float]:
        """The Jeroslow-Wang weight of each unassigned literal of the open clauses; short ones weigh most."""
        weights: dict[int, float] = defaultdict(float)
        for clause, support, free in zip(self.clauses, self.support, self.free, strict=True):
            if not support:
                for l in clause:
                    if -l not in self.true:
                        weights[l] += 0.25**free
        return weights


@solver(
    "dpll",
    problems=("SAT", "ThreeSAT", "TwoSAT"),
    kind="exact",
    guarantee="exact; fewer than 2ⁿ decisions; a no comes with a DRUP proof",
    counters=["decisions", "conflicts", "assignments"],
)
def dpll(task: Task) -> Outcome:
    """Propagate units, set pure literals, and try both values of a variable (Davis et al., 1962).

    The search tree is its own proof: each failed branch gives the clause that forbids its decisions.
    """
    F = task.fields["F"]
    state = _Partial(F.numbered())
    branches: list[_Branch] = []
    proof: list[str] = []
    decisions = conflicts = 0
    alive = all(state.clauses) and state.propagate([c[0] for c in state.clauses if len(c) == 1])
    while True:
        task.check_time()
        if not alive:
            conflicts += 1
            failed = []
            while branches and branches[-1].second:
                failed.append(branches.pop().literal)
            if len(proof) <= _LONGEST_PROOF:
                lemma = [-branch.literal for branch in branches if not branch.second]
                proof.append(proof_line(lemma))
                if lemma:  # the lemmas of the subtree are now subsumed
                    proof += (proof_line([*lemma, literal], deleted=True) for literal in failed)
            if not branches:
                break
            literal, height, _ = branches.pop()
            state.undo(height)
            branches.append(_Branch(-literal, height, True))
            alive = state.propagate([-literal])
        elif not (weight := state.scores()):
            break
        elif pure := [l for l in weight if -l not in weight]:
            state.propagate(pure)
        else:
            decisions += 1
            literal = max(weight, key=lambda l: (weight[l] * weight[-l], weight[l]))
            branches.append(_Branch(literal, len(state.true), False))
            alive = state.propagate([literal])
    counters = {"decisions": decisions, "conflicts": conflicts, "assignments": state.assignments}
    if alive:
        return Outcome("yes", from_literals(F, state.true), counters=counters)
    if proof[-1] != proof_line([]):
        note = f"the proof passed {_LONGEST_PROOF:,} lines and was dropped; `cdcl` writes shorter ones"
        return Outcome("no", counters=counters, notes=(note,))
    return Outcome("no", evidence=DrupProof(tuple(proof), F.names), counters=counters)
