"""Learning a reserve price from what second-price auctions reveal to the seller."""

from __future__ import annotations

import math
from bisect import bisect_right
from fractions import Fraction

import numpy as np

from gadgetry.dsl import limits
from gadgetry.dsl.errors import GadgetryError
from gadgetry.solvers.online.weights import draw, exponential_weights
from gadgetry.solvers.registry import solver
from gadgetry.solvers.task import Outcome, Task
from gadgetry.solvers.trials import afford

_BYTES_A_PRICE = 200


def regret_bound(rounds: int, gamma: float) -> float:
    """γT for the grid, γT for exploring, and Hedge's two terms at η = γ/2."""
    return gamma * rounds * (2 + math.log(math.e / gamma) / 4) + 2 * math.log(math.ceil(1 / gamma)) / gamma


def _spacing(task: Task) -> Fraction:
    gamma = task.options["gamma"]
    if not 0 <= gamma <= 1:
        fix = "give a number above 0 and at most 1, or 0 for about 1/√T"
        raise GadgetryError(f"the option `gamma` cannot be {float(gamma):g}", fix=fix)
    return Fraction(gamma) or Fraction(1, math.isqrt(task.fields["B"].height))


@solver(
    "exp3-rtb",
    problems="ReservePrice",
    kind="approximation",
    guarantee="the expected regret is at most γT(2 + ¼·ln(e/γ)) + 2·ln⌈1/γ⌉/γ",
    counters=["prices"],
    options={"gamma": Fraction(0)},
    rank=15,
)
def exp3_rtb(task: Task) -> Outcome:
    """Exp3 over the prices 0, γ, 2γ, ... (Cesa-Bianchi, Gaillard, Gentile and Gerchinovitz, 2017).

    A sale reveals the highest bid and the payment, and no sale that every bid was below the price. Either
    tells what each higher price would have earned, so a price is seen whenever it or a lower one is played.
    Playing 0 with probability γ keeps those chances from being small.
    """
    auctions, step = task.fields["B"], _spacing(task)
    count, gamma = math.ceil(1 / step), float(step)
    limits.enforce("memory", count * _BYTES_A_PRICE, "a grid of prices of {} bytes")
    afford(count * auctions.height)
    grid = [i * step for i in range(count)]  # exact, since a bid that equals the price buys
    prices, (estimates, known) = np.array(grid, np.float64), np.zeros((2, count))
    earned = ceiling = 0.0
    for bids, uniform in zip(auctions.rows, task.rng().random(auctions.height).tolist(), strict=True):
        task.check_time()
        chances = exponential_weights(estimates, gamma / 2)
        seen = gamma + (1 - gamma) * chances.cumsum()
        chosen = draw(seen, uniform)
        second, highest = sorted((0, *bids))[-2:]
        revenues = np.zeros(count - chosen)  # of the chosen price and those above it
        if highest >= grid[chosen]:
            paid, selling = max(prices[chosen], float(second)), bisect_right(grid, highest)
            revenues[: selling - chosen] = np.maximum(prices[chosen:selling], paid)
        estimates[chosen:] += (1 - revenues) / seen[chosen:]
        known[chosen:] += revenues
        earned += float(revenues[0])
        ceiling += float(max(highest, grid[chosen]))
    note = (
        f"the value is the learner's revenue; its last favourite price is {prices[estimates.argmin()]:.6g}, "
        f"and its expected regret is at most {min(regret_bound(auctions.height, gamma), auctions.height):.6g}"
    )
    interval = float(known.max()), ceiling  # what the auctions that it saw make certain
    return Outcome("yes", value=earned, interval=interval, counters={"prices": count}, notes=(note,))
