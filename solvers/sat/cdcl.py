"""Conflict-driven clause learning, in plain Python."""

from __future__ import annotations

import heapq
from collections.abc import Callable

from gadgetry.solvers.registry import solver
from gadgetry.solvers.sat.assignments import from_literals
from gadgetry.solvers.sat.drup import DrupProof, proof_line
from gadgetry.solvers.task import Outcome, Task

_DECAY = 0.95
_RESTART_UNIT = 100  # conflicts
_FIRST_CLEANING = 1000  # learnt clauses


def _rank(task: Task) -> float:
    """Above PySAT where plain Python is quick whatever the clauses, since a no then has a proof."""
    F = task.fields["F"]
    return 30 if len(F.names) <= 50 and F.count <= 300 else 15


@solver(
    "cdcl",
    problems=("SAT", "ThreeSAT", "TwoSAT"),
    kind="exact",
    guarantee="exact; a no comes with a DRUP proof",
    counters=["decisions", "conflicts", "propagations", "restarts"],
    rank=_rank,
)
def cdcl(task: Task) -> Outcome:
    """Learn a clause from each conflict, and jump back to where it is unit (Marques-Silva, Sakallah, 1996).

    It has two watched literals, activity-based decisions with saved phases, Luby's restarts, and deletes
    the learnt clauses that span most levels. The learnt clauses, in order, are the proof of a no.
    """
    F = task.fields["F"]
    search = _Search(len(F.names))
    if all(map(search.add, F.numbered())) and search.run(task.check_time):
        return Outcome("yes", from_literals(F, search.trail), counters=search.counters)
    proof = DrupProof((*search.proof, proof_line([])), F.names)
    return Outcome("no", evidence=proof, counters=search.counters)


def luby(i: int) -> int:
    """The i-th term, from 1, of 1, 1, 2, 1, 1, 2, 4, 1, ..."""
    while i & (i + 1):
        i -= (1 << (i.bit_length() - 1)) - 1
    return (i + 1) // 2


class _Search:
    """Lists by literal have 2n + 1 entries, so that a negative literal indexes from the end."""

    def __init__(self, n: int) -> None:
        self.true = [False] * (2 * n + 1)
        self.watchers: list[list[list[int]]] = [[] for _ in self.true]  # a clause watches its first two
        self.level = [0] * (n + 1)
        self.reason: list[list[int] | None] = [None] * (n + 1)  # a reason starts with the literal it forced
        self.phase = [-x for x in range(n + 1)]
        self.activity = [0.0] * (n + 1)
        self.bump = 1.0
        self.heap = [(0.0, x) for x in range(1, n + 1)]  # holds every unassigned variable, and stale entries
        self.trail: list[int] = []
        self.propagated = 0  # how much of the trail
        self.heights: list[int] = []  # of the trail before each decision
        self.learnt: list[tuple[int, list[int]]] = []  # each with the number of levels that it spanned
        self.proof: list[str] = []
        self.counters = {"decisions": 0, "conflicts": 0, "propagations": 0, "restarts": 0}

    def add(self, literals: list[int]) -> bool:
        """Add a clause of the formula; False if that shows it to be unsatisfiable."""
        clause = list(dict.fromkeys(literals))
        if len(clause) > 1:
            self.watch(clause)
        elif not clause or self.true[-clause[0]]:
            return False
        elif not self.true[clause[0]]:
            self.assign(clause[0], None)
        return True

    def run(self, check_time: Callable[[], None]) -> bool:
        """Whether the clauses are satisfiable; the trail is then a model."""
        counters, restart_at, room = self.counters, _RESTART_UNIT, _FIRST_CLEANING
        while True:
            check_time()
            if (conflict := self.propagate()) is not None:
                counters["conflicts"] += 1
                if not self.heights:
                    return False
                self.learn(self.analyze(conflict))
            elif counters["conflicts"] >= restart_at:
                counters["restarts"] += 1
                restart_at = counters["conflicts"] + _RESTART_UNIT * luby(counters["restarts"] + 1)
                self.backjump(0)
                if len(self.learnt) > room:
                    self.forget()
                    room += _FIRST_CLEANING // 5
            elif not self.decide():
                return True

    def watch(self, clause: list[int]) -> None:
        self.watchers[clause[0]].append(clause)
        self.watchers[clause[1]].append(clause)

    def assign(self, literal: int, reason: list[int] | None) -> None:
        self.true[literal] = True
        self.level[abs(literal)] = len(self.heights)
        self.reason[abs(literal)] = reason
        self.trail.append(literal)

    def decide(self) -> bool:
        """Assign the most active free variable; False if there is none."""
        while self.heap:
            _, x = heapq.heappop(self.heap)
            if not (self.true[x] or self.true[-x]):
                self.counters["decisions"] += 1
                self.heights.append(len(self.trail))
                self.assign(self.phase[x], None)
                return True
        return False

    def propagate(self) -> list[int] | None:
        """Assign what unit clauses force; return a clause that has become false, if one does."""
        true, watchers, trail = self.true, self.watchers, self.trail
        while self.propagated < len(trail):
            false = -trail[self.propagated]
            self.propagated += 1
            self.counters["propagations"] += 1
            pending = iter(watchers[false])
            kept = watchers[false] = []
            for clause in pending:
                other = clause[0]
                if other == false:
                    other = clause[0] = clause[1]
                    clause[1] = false
                if true[other]:
                    kept.append(clause)
                    continue
                for i in range(2, len(clause)):
                    if not true[-clause[i]]:
                        clause[1], clause[i] = clause[i], false
                        watchers[clause[1]].append(clause)
                        break
                else:
                    kept.append(clause)
                    if true[-other]:
                        kept += pending
                        return clause
                    self.assign(other, clause)
        return None

    def analyze(self, conflict: list[int]) -> list[int]:
        """Resolve the conflict with reasons until one literal of the last level is left, which goes first."""
        level, seen, earlier = self.level, set(), []
        resolvent, unresolved, backwards = conflict, 0, reversed(self.trail)
        while True:
            for l in resolvent:
                x = abs(l)
                if x not in seen and level[x]:
                    seen.add(x)
                    self.activity[x] += self.bump
                    if level[x] == len(self.heights):
                        unresolved += 1
                    else:
                        earlier.append(l)
            pivot = next(l for l in backwards if abs(l) in seen)
            unresolved -= 1
            if not unresolved:
                break
            resolvent = self.reason[abs(pivot)] or []

        def needed(literal: int) -> bool:
            reason = self.reason[abs(literal)]
            return reason is None or any(abs(l) not in seen and level[abs(l)] for l in reason)

        return [-pivot, *sorted(filter(needed, earlier), key=lambda l: -level[abs(l)])]

    def learn(self, clause: list[int]) -> None:
        self.proof.append(proof_line(clause))
        if len(clause) == 1:
            self.backjump(0)
        else:
            self.learnt.append((len({self.level[abs(l)] for l in clause}), clause))
            self.backjump(self.level[abs(clause[1])])
            self.watch(clause)
        self.assign(clause[0], clause)
        self.bump /= _DECAY
        if self.bump > 1e100 or len(self.heap) > 10 * len(self.level):
            self.activity = [activity / self.bump for activity in self.activity]
            self.bump = 1.0
            self.heap = sorted((-self.activity[x], x) for x in range(1, len(self.level)))

    def backjump(self, level: int) -> None:
        if level < len(self.heights):
            self.propagated = self.heights[level]
            for literal in self.trail[self.propagated :]:
                x = abs(literal)
                self.true[literal] = False
                self.phase[x] = literal
                heapq.heappush(self.heap, (-self.activity[x], x))
            del self.trail[self.propagated :], self.heights[level:]

    def forget(self) -> None:
        """Delete the worse half of the learnt clauses. At level 0 no analysis needs one as a reason."""
        self.learnt.sort(key=lambda entry: (entry[0], len(entry[1])))
        half = len(self.learnt) // 2
        for _, clause in self.learnt[half:]:
            self.proof.append(proof_line(clause, deleted=True))
            clause.clear()
        del self.learnt[half:]
        self.watchers = [list(filter(None, clauses)) for clauses in self.watchers]
