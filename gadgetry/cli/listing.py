"""`gadgetry list`."""

from __future__ import annotations

import argparse
import shutil
import textwrap
from collections.abc import Sequence

from gadgetry.cli import common
from gadgetry.cli.describing import problem_json, reduction_json, served, solver_json
from gadgetry.dsl.errors import GadgetryError, suggest
from gadgetry.solvers.registry import all_solvers

KINDS = ("problems", "reductions", "solvers")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", nargs="?", metavar="|".join(KINDS), help="by default, all three")
    common.add_scope_option(parser)


def run(args: argparse.Namespace) -> int:
    if args.kind not in (None, *KINDS):
        raise GadgetryError(
            f"`{args.kind}` cannot be listed", fix=suggest(args.kind, KINDS, f"use {', '.join(KINDS)}")
        )
    scope = common.read_scope(args)
    kinds = [args.kind] if args.kind else KINDS
    problems = [scope.problem(name) for name in sorted(scope.problem_names())] if "problems" in kinds else []
    reductions = (
        [scope.reduction(name) for name in sorted(scope.reduction_names())] if "reductions" in kinds else []
    )
    solvers = sorted(all_solvers(), key=lambda solver: solver.name) if "solvers" in kinds else []
    if args.json:
        found = map(problem_json, problems), map(reduction_json, reductions), map(solver_json, solvers)
        common.emit_json({kind: list(rows) for kind, rows in zip(KINDS, found, strict=True) if kind in kinds})
        return 0
    tables = (
        [(problem.name, problem.doc) for problem in problems],
        [(reduction.name, f"{reduction.source.name} → {reduction.target.name}") for reduction in reductions],
        [
            (solver.name, f"{'oracle' if solver.oracle else solver.kind}: {served(solver)}")
            for solver in solvers
        ],
    )
    common.say("\n\n".join(_table(kind, rows) for kind, rows in zip(KINDS, tables, strict=True) if rows))
    return 0


def _table(kind: str, rows: Sequence[tuple[str, str]]) -> str:
    left = 2 + max(len(name) for name, _ in rows)
    room = max(40, shutil.get_terminal_size((120, 0)).columns - left - 2)
    lines = [f"  {name:<{left}}{textwrap.shorten(text, room, placeholder=' …')}" for name, text in rows]
    return "\n".join([kind.capitalize(), *lines])
