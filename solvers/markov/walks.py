"""Stationary distributions and hitting times by simulation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gadgetry.solvers.markov.classes import NEVER, closed_class, on_the_way
from gadgetry.solvers.registry import solver
from gadgetry.solvers.task import Outcome, Task
from gadgetry.solvers.trials import afford, count_option, mean_of

_STRETCHES = 100
_LONGEST_PIECE = 1 << 18
_DRAWS_A_STEP = 10  # a step, with its search and its bookkeeping, costs about this many plain draws


@solver(
    "chain-walk",
    problems="StationaryDistribution",
    kind="monte-carlo",
    guarantee="the shares of a walk's time converge to the solution of πP = π",
    counters=["steps"],
    options={"steps": 1_000_000},
    rank=15,
)
def walk_shares(task: Task) -> Outcome:
    """Count the visits of one long walk. By the ergodic theorem their shares converge, even with a period.

    The interval comes from the spread among 100 stretches of the walk. It assumes that the chain mixes within
    one stretch, and is too narrow if it does not.
    """
    P, state = task.fields["P"], task.fields["state"]
    stretch = -(-count_option(task, "steps", _STRETCHES) // _STRETCHES)
    steps = stretch * _STRETCHES
    afford(steps * _DRAWS_A_STEP)
    closed = closed_class(P)
    visits, by_stretch = np.zeros(P.height), np.zeros(_STRETCHES)
    for done, path in _pieces(task, P.array(), closed[0]):
        if done >= steps:
            break
        path = path[: steps - done]
        visits += np.bincount(path, minlength=P.height)
        by_stretch += np.bincount((done + np.flatnonzero(path == state)) // stretch, minlength=_STRETCHES)
    outcome = replace(
        mean_of(task, (by_stretch / stretch).tolist(), unit=1 / stretch, most=1),
        certificate={"share": tuple((visits / steps).tolist())},
        counters={"steps": steps},
    )
    if unseen := [recurrent for recurrent in closed if not visits[recurrent]]:
        note = f"the walk never met state {unseen[0]}, so it cannot tell how much time is spent there"
        return replace(outcome, interval=(0, 1), error_bound=None, notes=(note,))
    return outcome


@solver(
    "chain-walk",
    problems="HittingTime",
    kind="monte-carlo",
    guarantee="the mean length of a walk to the target is unbiased for the solution of the linear system",
    counters=["trials", "steps"],
    options={"trials": 10_000},
    rank=15,
)
def walk_to_target(task: Task) -> Outcome:
    """Time many walks, as one long one that jumps from the target back to the start."""
    P, start, target = (task.fields[name] for name in ("P", "start", "target"))
    trials = count_option(task, "trials", 1)
    if on_the_way(P, start, target) is None:
        return NEVER
    afford(trials * 100 * _DRAWS_A_STEP)
    chain = P.array().astype(float)
    chain[target] = np.arange(P.height) == start
    arrivals = [-1]
    for done, path in _pieces(task, chain, target):
        arrivals += (done + np.flatnonzero(path == target)).tolist()
        if len(arrivals) > trials:
            break
        afford(done * _DRAWS_A_STEP * trials // len(arrivals))  # at this pace, the whole of it
    lengths = (np.diff(arrivals[: trials + 1]) - 1).tolist()  # the jump is not a step
    return replace(mean_of(task, lengths), counters={"trials": trials, "steps": sum(lengths)})


def _pieces(task: Task, chain: NDArray[np.float64], state: int) -> Iterator[tuple[int, NDArray[np.int64]]]:
    """An endless walk in pieces of growing length, each with the number of steps before it."""
    from gadgetry.solvers.markov.walk_kernels import walk

    running, rng, done = np.cumsum(chain, axis=1, dtype=float), task.rng(), 0
    while True:
        task.check_time()
        path = np.empty(min(done + 1024, _LONGEST_PIECE), np.int64)
        walk(running, state, rng.random(len(path)), path)
        yield done, path
        done, state = done + len(path), int(path[-1])
