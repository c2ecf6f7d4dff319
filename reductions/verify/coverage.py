"""The running account of a run, and the sentence that says exactly what it covered."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from gadgetry.reductions.verify.examiner import Report
from gadgetry.reductions.verify.plan import Batch, Plan

_LEFT_OUT = {
    "timed out": "timed out",
    "too hard": "had targets as large as some that timed out, which were built but not solved",
    "too large": "passed a limit",
    "undecidable": "could not be decided by any encoding",
    "lost": "were lost when a worker died",
}


@dataclass
class _Reach:
    finished: int = -1  # every case up to this size was handed out
    gap: float = math.inf  # the least size of one that was not checked in full

    @property
    def size(self) -> int:
        return int(min(self.finished, self.gap - 1))


class Coverage:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.counts: Counter[str] = Counter()  # the reports' counts, and the instances passed by their origin
        self.timeouts: list[tuple[bool, int]] = []
        self.seconds: defaultdict[str, float] = defaultdict(float)  # by origin
        self.cut = False
        self.broken_bound: str | None = None
        self._swept, self._bordered = _Reach(), _Reach()

    def add(self, batch: Batch, report: Report) -> None:
        self.counts.update(report.counts)
        self.counts[batch.origin] += report.counts["yes"] + report.counts["no"]
        self.timeouts += report.timeouts
        self.cut |= report.cut
        self.broken_bound = self.broken_bound or report.broken_bound
        self.seconds[batch.origin] += report.seconds
        if batch.origin == "small" and report.failure is None:
            self._swept.gap = min(self._swept.gap, report.gap)
            if batch.part != "border":
                self._swept.finished = batch.finished
            if batch.part != "rest":
                self._bordered = _Reach(batch.finished, min(self._bordered.gap, report.gap))

    @property
    def size(self) -> int:
        """Every small instance up to this size has passed; -1 if none has."""
        return self._swept.size

    @property
    def border_size(self) -> int:
        """Every small instance up to this size has passed on either side of its border, at least."""
        return self._bordered.size

    def sentence(self, *, failed: bool = False) -> str:
        counts, plan = self.counts, self.plan
        answers = f"({counts['yes']:,} yes, {counts['no']:,} no)"
        if failed:
            return f"{_number(counts['yes'] + counts['no'], 'instance')} passed before the failure {answers}"
        larger = plan.graph is not None and plan.graph.type.kind == "graph"
        parts = [self._small()] * bool(counts["small"])
        if plan.graph is not None and self.border_size > self.size:
            vertices = _number(self.border_size, "vertex", "vertices")
            parts.append(f"every {plan.graph.type.kind} up to {vertices} at the border between yes and no")
        parts += [_number(counts["renamed"], "renamed copy", "renamed copies")] * bool(counts["renamed"])
        parts += [_number(counts["own"], "given instance")] * bool(counts["own"])
        parts += [_number(counts["random"], "larger one" if larger else "random one")] * bool(
            counts["random"]
        )
        listed = (
            f"{', '.join(parts[:-1])}, and {parts[-1]}" if parts[1:] else parts[0] if parts else "no instance"
        )
        return "; ".join([f"{listed} {answers}", *self._caveats()])

    def _small(self) -> str:
        plan, size = self.plan, self.size
        if size < 0:
            return _number(self.counts["small"], "small instance")
        if plan.graph is None:
            text = f"every instance up to size {size}" + " up to renaming" * plan.has_names
        else:
            kind, vertices = plan.graph.type.kind, _number(size, "vertex", "vertices")
            text = f"every {kind} up to {vertices} up to isomorphism"
            if others := [field.name for field in plan.conditions.fields if field is not plan.graph]:
                text += f", with every {' and '.join(others)}"
        if bound := plan.conditions.bound:
            text += f" ({bound.name} from {0 if bound.type.kind == 'nat' else -1} to past its size)"
        return text

    def _caveats(self) -> list[str]:
        counts, reduction = self.counts, self.plan.reduction
        notes = [f"certificates were sampled on {counts['sampled']:,}"] * bool(counts["sampled"])
        notes += [f"{counts[key]:,} more {text}" for key, text in _LEFT_OUT.items() if counts[key]]
        maps = ("`forward`", reduction.has_forward), ("`backward`", reduction.has_backward)
        if missing := [name for name, present in maps if not present]:
            notes.append(f"no {' or '.join(missing)} to check")
        if unmet := [answer for answer in ("yes", "no") if not counts[answer]]:
            notes.append(f"no {'- or '.join(unmet)}-instance was checked")
        return notes + ["stopped at the end of the budget"] * self.cut


def _number(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
