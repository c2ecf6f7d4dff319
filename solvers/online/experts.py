"""Learners that see every action's loss after each round."""

from __future__ import annotations

import numpy as np

from gadgetry.solvers.online.weights import Floats, exponential_weights, hedge_rate, hedge_regret
from gadgetry.solvers.registry import solver
from gadgetry.solvers.task import Outcome, Task


def losses_of(task: Task) -> Floats:
    losses: Floats = task.fields["L"].array().astype(np.float64, copy=False)
    return losses


def played(losses: Floats, lost: float, interval: tuple[float, float], **counters: float) -> Outcome:
    """A learner's loss, with its regret in hindsight. `interval` is what it shows of the best action's."""
    totals = losses.sum(axis=0)
    note = (
        f"the value is the learner's loss; the best fixed action, {totals.argmin()}, loses {totals.min():.6g}"
    )
    counters = {"regret": lost - float(totals.min()), **counters}
    return Outcome("yes", value=lost, interval=interval, counters=counters, notes=(note,))


def _before_each_round(losses: Floats) -> Floats:
    """Row t holds each action's total over the rounds before t, which is all that a learner may use."""
    past = np.zeros_like(losses)
    np.cumsum(losses[:-1], axis=0, out=past[1:])
    return past


@solver(
    "hedge",
    problems="BestAction",
    kind="approximation",
    guarantee="the regret over T rounds and K actions is at most √(T·ln(K)/2)",
    counters=["regret"],
    rank=15,
)
def hedge(task: Task) -> Outcome:
    """Play each action with weight exp(−η·its loss so far), and pay the average (Freund and Schapire, 1997).

    By Hoeffding's lemma the logarithm of the total weight falls by at least η·loss − η²/8 in a round, and it
    stays above that of the best action's weight. So the regret is at most ln(K)/η + ηT/8.
    """
    losses = losses_of(task)
    mixtures = exponential_weights(_before_each_round(losses), hedge_rate(*losses.shape))
    lost = float((mixtures * losses).sum())
    return played(losses, lost, (max(0.0, lost - hedge_regret(*losses.shape)), lost))


@solver(
    "follow-the-leader",
    problems="BestAction",
    kind="approximation",
    guarantee="the regret is at most the changes of leader, and is linear in T on alternating losses",
    counters=["regret", "changes"],
    rank=11,
)
def follow_the_leader(task: Task) -> Outcome:
    """Play the first action that has lost least so far (Kalai and Vempala, 2005).

    Playing the next round's leader would have no regret, and that differs only when the leader changes.
    """
    losses = losses_of(task)
    past = _before_each_round(losses)
    leaders = np.append(past.argmin(axis=1), (past[-1] + losses[-1]).argmin())
    lost = float(losses[np.arange(len(losses)), leaders[:-1]].sum())
    changes = int(np.count_nonzero(np.diff(leaders)))
    return played(losses, lost, (max(0.0, lost - changes), lost), changes=changes)
