"""A learner that sees only the loss of the action that it plays."""

from __future__ import annotations

import math

import numpy as np

from gadgetry.solvers.online.experts import losses_of, played
from gadgetry.solvers.online.weights import draw, exponential_weights
from gadgetry.solvers.registry import solver
from gadgetry.solvers.task import Outcome, Task


def unbiased(loss: float, chance: float) -> float:
    """An estimate of a loss that is seen with this chance, and otherwise counted as 0."""
    return loss / chance


@solver(
    "exp3",
    problems="BestAction",
    kind="approximation",
    guarantee="seeing only its own losses, its expected regret is at most √(2KT·ln K)",
    counters=["regret"],
    rank=12,
)
def exp3(task: Task) -> Outcome:
    """Hedge on unbiased estimates of the losses (Auer, Cesa-Bianchi, Freund and Schapire, 2002).

    The estimates' second moments add up to at most K in a round, so the expected regret is at most
    ln(K)/η + ηKT/2. With losses, unlike gains, that needs no added exploration.
    """
    losses = losses_of(task)
    rounds, actions = map(int, losses.shape)
    rate = math.sqrt(2 * math.log(actions) / (actions * rounds))
    estimates, seen, plays = np.zeros((3, actions))
    for t, uniform in enumerate(task.rng().random(rounds).tolist()):
        task.check_time()
        chances = exponential_weights(estimates, rate)
        action = draw(chances.cumsum(), uniform)
        loss = losses[t, action]
        estimates[action] += unbiased(loss, chances[action])
        seen[action] += loss
        plays[action] += 1
    # The bound holds only on average. What one run is sure of is that each unseen loss was from 0 to 1.
    return played(losses, float(seen.sum()), (float(seen.min()), float((seen + rounds - plays).min())))
