"""The verdict on one claim, from its measurements."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Literal

from gadgetry.experiments import intervals
from gadgetry.solvers.claims import Claim

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Finding:
    """A claim beside what was measured.

    confirmed    the whole interval, or every run, is on the promised side of the bound
    consistent   the interval holds the bound, or the distribution fits
    missed       it does not, or a run crashed or gave a certificate that was rejected
    undecided    a run passed the timeout
    """

    claim: Claim
    verdict: Literal["confirmed", "consistent", "missed", "undecided"]
    runs: int
    measured: float | None = None  # the rate, the mean, the worst run, or a total variation distance
    interval: tuple[float, float] | None = None
    p_value: float | None = None  # for a distribution
    fault: str | None = None  # what went wrong in one run, with its seed
    samples: Sequence[Any] = field(default=(), repr=False)

    @property
    def passed(self) -> bool:
        return self.verdict in ("confirmed", "consistent")

    @property
    def mark(self) -> str:
        return {"missed": "✗", "undecided": "?"}.get(self.verdict, "✓")

    @property
    def promise(self) -> str:
        claim = self.claim
        slack = f" ± {claim.tolerance:.3g}" if claim.tolerance else ""
        if claim.statistic == "distribution":
            return f"the stated shares of {len(claim.shares or ())} outcomes{slack}"
        if self.yes_or_no:
            return "in every run" if claim.bound else "in no run"
        return f"{claim.statistic} {claim.relation} {_figure(claim.bound)}{slack}"

    @property
    def observation(self) -> str:
        if self.measured is None:
            return "no measurement"
        runs = f"{self.runs:,} run{'s' * (self.runs != 1)}"
        if self.p_value is not None:
            return f"distance {self.measured:.3g}, p = {self.p_value:.2g} in {runs}"
        if self.interval is not None:
            return f"{_figure(self.measured)} [{', '.join(map(_figure, self.interval))}] in {runs}"
        if self.yes_or_no:
            return f"in {sum(self.samples):,.0f} of {runs}"
        return f"{_figure(self.measured)} at worst in {runs}"

    @property
    def yes_or_no(self) -> bool:
        claim = self.claim
        plain = claim.statistic == "always" and claim.relation == "equal to" and claim.bound in (0, 1)
        return plain and all(isinstance(sample, bool) for sample in self.samples)

    def to_json(self) -> dict[str, object]:
        claim = self.claim
        return {
            "claim": claim.text,
            "statistic": claim.statistic,
            "relation": claim.relation,
            "bound": None if claim.statistic == "distribution" else _finite(claim.bound),
            "tolerance": float(claim.tolerance),
            "runs": self.runs,
            "measured": _finite(self.measured),
            "interval": self.interval and [_finite(end) for end in self.interval],
            "p_value": self.p_value,
            "verdict": self.verdict,
            "fault": self.fault,
        }


def judge(claim: Claim, samples: Sequence[Any], alpha: float) -> Finding:
    """A true claim is missed with probability about `alpha` at most."""
    n = len(samples)
    if claim.statistic == "distribution":
        counts, shares = Counter(samples), claim.shares or {}
        p = intervals.fit(counts, shares, claim.tolerance)
        apart = intervals.distance(counts, shares)
        return Finding(claim, "missed" if p < alpha else "consistent", n, apart, p_value=p, samples=samples)
    values = [float(sample) for sample in samples]
    if any(math.isnan(x) or (math.isinf(x) and claim.statistic != "always") for x in values):
        return Finding(claim, "missed", n, fault="a measurement is not a finite number")
    floor, ceiling = allowed(claim)
    if claim.statistic == "always":
        worst = {"at least": min(values), "at most": max(values)}.get(claim.relation)
        if worst is None:
            worst = max(values, key=lambda x: abs(x - float(claim.bound)))
        held = floor <= worst <= ceiling
        return Finding(claim, "confirmed" if held else "missed", n, worst, samples=samples)
    if claim.statistic == "rate" or all(isinstance(sample, bool) for sample in samples):
        values = [float(bool(x)) for x in values]
        low, high = intervals.rate_interval(int(sum(values)), n, alpha)
    else:
        low, high = intervals.mean_interval(values, alpha)
    if high < floor or low > ceiling:
        return Finding(claim, "missed", n, fmean(values), (low, high), samples=samples)
    inside = floor <= low and high <= ceiling
    return Finding(
        claim, "confirmed" if inside else "consistent", n, fmean(values), (low, high), samples=samples
    )


def allowed(claim: Claim) -> tuple[float, float]:
    """The range in which the claim's statistic may lie."""
    bound = float(claim.bound)
    slack = float(claim.tolerance) + _ROUNDING * min(abs(bound), 1e3)
    floor = -math.inf if claim.relation == "at most" else bound - slack
    return floor, math.inf if claim.relation == "at least" else bound + slack


def _figure(number: float) -> str:
    return f"{float(number):,.0f}" if 1000 <= abs(number) < 1e12 else f"{float(number):.4g}"


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None
