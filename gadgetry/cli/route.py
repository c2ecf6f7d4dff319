"""`gadgetry route`."""

from __future__ import annotations

import argparse

from gadgetry.cli import common
from gadgetry.cli.describing import reduction_json, size_lines
from gadgetry.reductions.routes import route


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="FROM")
    parser.add_argument("target", metavar="TO")
    common.add_scope_option(parser)


def run(args: argparse.Namespace) -> int:
    scope = common.read_scope(args)
    chain = route(scope.problem(args.source), scope.problem(args.target), scope.reductions_in_scope())
    if args.json:
        common.emit_json({**reduction_json(chain), "steps": [reduction_json(link) for link in chain.links]})
        return 0
    lines = [chain.name]
    for step in dict.fromkeys([*chain.links, chain]):
        label = step.name if step in chain.links else "in all"
        lines += [
            "",
            f"{label}: {step.source.name} → {step.target.name}",
            *(f"  {line}" for line in size_lines(step)),
        ]
    common.say("\n".join(lines))
    return 0
