"""What theory says about random graphs, as experiments."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Literal

from gadgetry.solvers.claims import Claim, audited
from gadgetry.solvers.task import Outcome, Task


def _value(task: Task, outcome: Outcome) -> object:
    return outcome.value


def _one_graph(
    text: str,
    problem: str,
    n: int,
    p: float,
    relation: Literal["at least", "at most", "equal to"],
    bound: float,
    tolerance: float = 0,
) -> Claim:
    """How often one graph is connected, or has a triangle."""
    fields = {"n": n, "p": Fraction(p)}
    return Claim(
        text,
        problem,
        fields,
        _value,
        "rate",
        relation,
        bound,
        300,
        tolerance=tolerance,
        options={"trials": 1},
    )


@audited("erdos-renyi")
def _erdos_renyi() -> list[Claim]:
    def cliques(k: int, p: Fraction) -> Claim:
        text, expected = f"{k}-cliques in G(20, {p})", float(math.comb(20, k) * p ** math.comb(k, 2))
        fields = {"n": 20, "p": p, "k": k}
        return Claim(
            text, "RandomCliques", fields, _value, "mean", "equal to", expected, 100, options={"trials": 10}
        )

    def connected(c: int) -> Claim:
        text, p = f"G({n}, (ln n {c:+})/n) is connected, against the limit", (math.log(n) + c) / n
        return _one_graph(
            text, "RandomConnectivity", n, p, "equal to", math.exp(-math.exp(-c)), tolerance=0.06
        )

    n = 200
    few, many = (math.comb(n, 3) * (c / n) ** 3 for c in (0.5, 3))
    sharing = 12 * math.comb(n, 4) * (3 / n) ** 5  # ordered pairs of triangles with a common edge
    return [
        cliques(3, Fraction(1, 4)),
        cliques(4, Fraction(1, 2)),
        _one_graph(
            f"G({n}, 0.5/n) has a triangle, against Markov's bound",
            "RandomCliques",
            n,
            0.5 / n,
            "at most",
            few,
        ),
        _one_graph(
            f"G({n}, 3/n) has one, against Janson's bound",
            "RandomCliques",
            n,
            3 / n,
            "at least",
            1 - math.exp(sharing / 2 - many),
        ),
        *map(connected, (-2, 0, 3)),
    ]


@audited("barabasi-albert")
def _barabasi_albert() -> list[Claim]:
    return [
        Claim(
            f"the share of degree {k} among 2,000 vertices, with m = {m}",
            "PreferentialAttachment",
            {"m": m, "k": k},
            _value,
            "mean",
            "equal to",
            2 * m * (m + 1) / (k * (k + 1) * (k + 2)),
            runs=40,
            tolerance=m / 2000,
            options={"vertices": 2000, "trials": 1},
        )
        for m, k in [(1, 1), (2, 2), (2, 5), (3, 10)]
    ]
