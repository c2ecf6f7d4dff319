"""Exponential weights, which every learner here shares."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

Floats: TypeAlias = "NDArray[np.float64]"


def exponential_weights(losses: Floats, rate: float) -> Floats:
    """Probabilities in proportion to exp(−rate·loss), along the last axis."""
    # Measuring from the least loss keeps one weight at 1, however long the game has run.
    weights: Floats = np.exp(rate * (losses.min(axis=-1, keepdims=True) - losses))
    weights /= weights.sum(axis=-1, keepdims=True)
    return weights


def hedge_rate(rounds: int, actions: int) -> float:
    """The η that minimizes Hedge's bound ln(K)/η + ηT/8, for losses from 0 to 1."""
    return math.sqrt(8 * math.log(actions) / rounds)


def hedge_regret(rounds: int, actions: int) -> float:
    """That bound at that η."""
    return math.sqrt(rounds * math.log(actions) / 2)


def draw(running: Floats, uniform: float) -> int:
    """The action that a number from [0, 1) picks, given the running sums of the probabilities."""
    return int(running.searchsorted((1 - uniform) * running[-1]))
