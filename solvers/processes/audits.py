"""The guarantees of contention resolution, the coupon collector and the fair coin, as experiments."""

from __future__ import annotations

import math
from fractions import Fraction

from gadgetry.solvers.claims import Claim, audited
from gadgetry.solvers.processes.collectors import contention_formula
from gadgetry.solvers.task import Outcome, Task
from gadgetry.solvers.trials import covers, harmonic


def _value(task: Task, outcome: Outcome) -> object:
    return outcome.value


def _from_formula(task: Task, outcome: Outcome) -> float:
    return float(outcome.value or 0) - float(contention_formula(task).value or 0)


@audited("contention")
def _contention() -> list[Claim]:
    def in_time(n: int) -> Claim:
        rounds = math.ceil(2 * math.ceil(math.e * n) * math.log(n))
        text, fields = f"all {n} processes succeed within {rounds} rounds", {"n": n, "rounds": rounds}
        return Claim(
            text, "Contention", fields, _value, "rate", "at least", 1 - 1 / n, 600, options={"trials": 1}
        )

    text = "the simulated chance for 10 processes in 70 rounds, less the formula's"
    unbiased = Claim(
        text,
        "Contention",
        {"n": 10, "rounds": 70},
        _from_formula,
        "mean",
        "equal to",
        0,
        60,
        options={"trials": 50},
    )
    return [in_time(4), in_time(30), unbiased]


@audited("coupon-collector")
def _coupons() -> list[Claim]:
    n, problem = 30, "CouponCollector"
    mean, late = n * harmonic(n), n * math.log(n) + 2 * n
    return [
        Claim(
            f"draws for {n} coupons",
            problem,
            {"n": n},
            _value,
            "mean",
            "equal to",
            mean,
            100,
            options={"trials": 50},
        ),
        Claim(
            "they take more than n·ln n + 2n draws",
            problem,
            {"n": n},
            lambda task, outcome: (outcome.value or 0) > late,
            "rate",
            "at most",
            math.exp(-2),
            runs=600,
            options={"trials": 1},
        ),
        Claim(
            "at δ = 0.1, the interval holds n·Hₙ",
            problem,
            {"n": n},
            covers(mean),
            "rate",
            "at least",
            0.9,
            60,
            error=0.1,
            options={"trials": 50},
        ),
    ]


@audited("von-neumann")
def _von_neumann() -> list[Claim]:
    coin, flips = {"p": Fraction(4, 5)}, 25 / 4
    return [
        Claim(
            "the bit from a coin with p = 0.8",
            "FairCoin",
            coin,
            lambda task, outcome: (outcome.certificate or {})["bit"],
            "distribution",
            runs=2000,
            shares={0: 0.5, 1: 0.5},
        ),
        Claim(
            "flips for that bit",
            "FairCoin",
            coin,
            lambda task, outcome: outcome.counters["flips"],
            "mean",
            "equal to",
            flips,
            1000,
        ),
        Claim(
            "the estimate of those flips",
            "FairCoinFlips",
            coin,
            _value,
            "mean",
            "equal to",
            flips,
            100,
            options={"trials": 100},
        ),
    ]
