"""A plot for each finding of an audit."""

from __future__ import annotations

import math
from collections import Counter
from itertools import accumulate

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from gadgetry.experiments.charts import COLOURS, Chart, drawing
from gadgetry.experiments.findings import Finding, allowed

_MOST_POINTS = 400


def finding_chart(finding: Finding) -> Chart:
    caption = f"Promised: {finding.promise}. Measured: {finding.observation} ({finding.verdict})."
    drawn = Chart(
        "finding", f"{finding.mark} {finding.claim.text}", f"{caption} {finding.fault or ''}".rstrip()
    )
    statistic = finding.claim.statistic
    if finding.samples and statistic == "distribution":
        with drawing(drawn, "outcome, likeliest first", "share of the runs") as axes:
            _shares(drawn, axes, finding)
    elif finding.samples:
        with drawing(drawn, "run", "measurement" if statistic == "always" else f"{statistic} so far") as axes:
            _runs(drawn, axes, finding)
    return drawn


def _shares(chart: Chart, axes: Axes, finding: Finding) -> None:
    counts, shares = Counter(finding.samples), finding.claim.shares or {}
    outcomes = sorted({**shares, **counts}, key=lambda outcome: -shares.get(outcome, 0))[:_MOST_POINTS]
    places = range(1, len(outcomes) + 1)
    axes.plot(places, [counts[o] / finding.runs for o in outcomes], linestyle="", **chart.line(0, "measured"))
    promised = {**chart.line(1, "promised"), "marker": ""}
    edges = [place - 0.5 for place in range(1, len(outcomes) + 2)]
    heights = [float(shares.get(outcome, 0)) for outcome in (*outcomes, outcomes[-1])]
    axes.step(edges, heights, where="post", **promised)
    axes.set_ylim(bottom=0, top=axes.get_ylim()[1] * 1.1)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _runs(chart: Chart, axes: Axes, finding: Finding) -> None:
    values, bound = [float(sample) for sample in finding.samples], float(finding.claim.bound)
    if finding.interval is None:
        worst = values.index(finding.measured or 0)
        shown = sorted({worst, *range(0, len(values), math.ceil(len(values) / _MOST_POINTS))})
        axes.plot(
            [i + 1 for i in shown], [values[i] for i in shown], linestyle="", **chart.line(0, "measured")
        )
    else:
        means = [total / count for count, total in enumerate(accumulate(values), 1)]
        first = len(values) // 20  # the first few swing too widely to share a scale with the rest
        style = {**chart.line(0, "measured, with the final interval"), "markevery": [-1]}
        axes.plot(range(first + 1, len(values) + 1), means[first:], **style)
        if all(map(math.isfinite, finding.interval)):
            axes.plot([len(values)] * 2, finding.interval, marker="_", markersize=10, **chart.series(0))
    shaded = finding.claim.relation != "equal to" or finding.claim.tolerance > 0
    style = {**chart.line(1, "promised" + " (shaded: ruled out)" * shaded), "marker": ""}
    axes.axhline(bound, linestyle="--", **style)
    (bottom, top), (floor, ceiling) = axes.get_ylim(), allowed(finding.claim)
    bottom, top = bottom - (top - bottom) / 15, top + (top - bottom) / 15
    if shaded:
        for low, high in ((bottom, floor), (ceiling, top)):
            if low < high:
                axes.axhspan(low, high, color=COLOURS[1], alpha=0.08, linewidth=0)
    axes.set_ylim(bottom, top)
    if finding.yes_or_no:
        axes.set(ylim=(-0.3, 1.3), yticks=[0, 1], yticklabels=["no", "yes"], ylabel="")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=7, min_n_ticks=1))
