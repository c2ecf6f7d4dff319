"""Self-contained HTML pages for comparisons and audits. Every piece of text passes through `escape`."""

from __future__ import annotations

import json
from base64 import b64encode
from collections.abc import Iterable, Sequence
from hashlib import sha256
from html import escape
from importlib.resources import files
from typing import TYPE_CHECKING

from gadgetry.experiments import wording
from gadgetry.experiments.audit_plots import finding_chart
from gadgetry.experiments.charts import COLOURS, MARKERS, Chart
from gadgetry.experiments.comparison import Comparison
from gadgetry.experiments.counterexamples import Counterexample
from gadgetry.experiments.plots import charts
from gadgetry.experiments.rows import Row
from gadgetry.experiments.store import versions

if TYPE_CHECKING:
    from gadgetry.experiments.audit import AuditReport

_MOST_ROWS = 2000
_FAULTS = ("wrong", "miss", "crash", "memory")


def comparison_page(comparison: Comparison) -> str:
    parts = [_tag("p", wording.overview(comparison), "lead")]
    parts += [_counterexample(found) for found in comparison.wrong]
    failures = *comparison.missed, *wording.broken_bounds(comparison)
    parts += [_tag("p", f"✗ {text}", "verdict failed") for text in failures]
    if comparison.passed:
        parts.append(_tag("p", f"✓ {wording.coverage(comparison)}", "verdict passed"))
    for problem in dict.fromkeys(standing.problem for standing in comparison.standings):
        headings, cells = wording.standings_table([s for s in comparison.standings if s.problem == problem])
        parts += [_tag("h2", problem), _table("standings", headings, cells)]
    parts.append(_tag("p", "PAR-2 is the mean time, with twice the timeout for each unsolved run.", "aside"))
    parts += [_tag("p", remark, "aside") for remark in wording.remarks(comparison)]
    parts += [_tag("h2", "Plots"), _figures(charts(comparison)), _tag("h2", "Runs"), *_runs(comparison.rows)]
    return _page("Solver comparison", parts)


def audit_page(report: AuditReport) -> str:
    verdict = _tag("p", report.verdict, f"verdict {report.status}")
    figures = _figures(map(finding_chart, report.findings))
    return _page(f"Audit of {report.solver}", [_tag("p", report.guarantee, "lead"), verdict, figures])


def _counterexample(found: Counterexample) -> str:
    text = _tag("pre", found.text) if found.text else ""
    return f'<div class="verdict failed">{_tag("p", f"✗ {wording.accusation(found)}")}{text}</div>'


def _runs(rows: Sequence[Row]) -> list[str]:
    shown = sorted(rows, key=lambda row: (*_FAULTS, row.outcome).index(row.outcome))[:_MOST_ROWS]
    headings = ["instance", "solver", "seed", "outcome", "answer", "value", "rests on", "time", "note"]
    cells = [
        [
            row.instance,
            row.contender,
            str(row.seed),
            row.outcome,
            row.status or row.answer,
            "" if row.value is None else f"{row.value:.8g}",
            "" if row.basis == "none" else row.basis,
            "" if row.seconds is None else wording.duration(row.seconds),
            row.note,
        ]
        for row in shown
    ]
    parts = ['<input id="filter" type="search" placeholder="Filter the runs" aria-label="Filter the runs">']
    parts.append(_table("runs", headings, cells))
    if len(shown) < len(rows):
        parts.append(_tag("p", f"These are {len(shown):,} of {len(rows):,} runs; runs.csv has all.", "aside"))
    return parts


def _table(kind: str, headings: Sequence[str], cells: Iterable[Sequence[str]]) -> str:
    styles = ["text" if heading in wording.TEXT_COLUMNS else "" for heading in headings]
    head = "".join(
        f'<th class="{style}"><button>{escape(heading)}</button></th>'
        for heading, style in zip(headings, styles, strict=True)
    )
    body = "\n".join(
        f"<tr>{''.join(_tag('td', cell, style) for cell, style in zip(row, styles, strict=True))}</tr>"
        for row in cells
    )
    return (
        f'<div class="{kind} scroll"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'
    )


def _figures(drawn: Iterable[Chart]) -> str:
    return f'<div class="figures">{"".join(map(_figure, drawn))}</div>'


def _figure(chart: Chart) -> str:
    legend = "".join(
        f'<button data-toggle="{number}" aria-pressed="true">'
        f'<span style="color:{COLOURS[number % len(COLOURS)]}">{MARKERS[number % len(MARKERS)][1]}</span> '
        f"{escape(label)}</button>"
        for number, label in chart.legend
    )
    return (
        f'<figure class="{chart.kind}" data-tips="{escape(json.dumps(chart.tips))}">{_tag("h3", chart.title)}'
        f'{chart.svg}<div class="legend">{legend}</div>{_tag("figcaption", chart.caption)}</figure>'
    )


def _tag(name: str, text: str, style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return f"<{name}{attribute}>{escape(text)}</{name}>"


def _page(title: str, parts: Iterable[str]) -> str:
    folder = files("gadgetry.experiments")
    style, script = ((folder / name).read_text(encoding="utf-8") for name in ("report.css", "report.js"))
    # The page may fetch nothing, and run no script but its own.
    digest = b64encode(sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    footer = _tag("footer", ", ".join(f"{name} {number}" for name, number in versions().items()))
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
            _tag("title", title),
            f"<style>{style}</style>\n<main>",
            _tag("h1", title),
            *parts,
            f"{footer}</main>\n<script>{script}</script>\n</html>\n",
        ]
    )
