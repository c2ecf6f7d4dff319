"""Charts as inline SVG, drawn by Matplotlib. Legends are left to the page, where they can be clicked."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from gadgetry.dsl.errors import printable

# Okabe and Ito's colours, which colour-blind readers can tell apart, and three more.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#7b52ab", "#8c6d31")
MARKERS = (("o", "●"), ("s", "■"), ("^", "▲"), ("D", "◆"), ("v", "▼"))
GUIDE: dict[str, Any] = {"color": "#7a828c", "linewidth": 1, "linestyle": "--", "zorder": 1}
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "gadgetry",
    "text.parse_math": False,  # a `$` in a user's name is a dollar sign
    "text.usetex": False,
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#9aa1a9",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e8ebee",
    "xtick.color": "#59626c",
    "ytick.color": "#59626c",
    "lines.markersize": 4.5,
    "lines.linewidth": 1.6,
}


@dataclass
class Chart:
    kind: str
    title: str
    caption: str
    svg: str = ""
    legend: list[tuple[int, str]] = field(default_factory=list)  # each series' number and label
    tips: Sequence[str] = ()  # for the points of the first series, in order
    _ids: Iterator[int] = field(default_factory=count)

    def series(self, number: int) -> dict[str, Any]:
        """The arguments that make an artist part of a series."""
        return {"color": COLOURS[number % len(COLOURS)], "gid": f"series-{number}-{next(self._ids)}"}

    def line(self, number: int, label: str) -> dict[str, Any]:
        """The same, with a marker and a place in the legend."""
        self.legend.append((number, label))
        return {**self.series(number), "marker": MARKERS[number % len(MARKERS)][0]}


@contextmanager
def drawing(chart: Chart, x: str, y: str) -> Iterator[Axes]:
    """Labelled axes, which become the chart's SVG when the block ends."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing"
        )  # the browser draws the text, with its own fonts
        figure = Figure(figsize=(5.6, 3.7))
        figure.subplots_adjust(left=0.155, right=0.96, bottom=0.135, top=0.96)
        axes = figure.add_subplot(xlabel=_short(x), ylabel=_short(y))
        yield axes
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    svg = text.getvalue()
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    svg = re.sub(r'<g id="series-(\d+)-\d+"', r'<g data-series="\1"', svg)
    chart.svg = re.sub(r'<g id="\w+(\.\w+)?"', "<g", svg)  # each chart numbers its parts from 1


def logarithmic(axes: Axes, which: str, written: Callable[[float], str]) -> None:
    """Call this once the data are drawn."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    if high / low < 4:
        axes.set(**{f"{which}lim": (low / 2, high * 2)})
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 100 else (1,), numticks=9))
    axis.set_major_formatter(FuncFormatter(lambda value, _: written(value)))
    axis.set_minor_formatter(NullFormatter())


def _short(text: str) -> str:
    return printable(text if len(text) <= 50 else text[:49] + "…")
