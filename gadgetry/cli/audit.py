"""`gadgetry audit`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from gadgetry.cli.common import emit_json, positive, say
from gadgetry.cli.workers import add_worker_options, counting, workers_of
from gadgetry.experiments.audit import audit
from gadgetry.experiments.store import make_folder


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("solver", metavar="SOLVER")
    add("--like", metavar="SOLVER", help="hold it to this solver's claims instead of its own")
    add("--scale", type=positive(float), default=1.0, metavar="X", help="make X times as many runs (1)")
    add("--timeout", type=positive(float), default=60.0, metavar="SECONDS", help="the time for one run (60)")
    add("--out", metavar="DIR", help="write a page of plots and the findings here")
    add_worker_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.out:
        make_folder(Path(args.out))
    with counting(f"auditing {args.solver}") as progress:
        report = audit(
            args.solver,
            like=args.like,
            seed=args.seed,
            scale=args.scale,
            timeout=args.timeout,
            workers=workers_of(args),
            isolated=True,
            progress=progress,
        )
    if args.json:
        emit_json(report.to_json())
    else:
        say(str(report))
    if args.out:
        say(f"report: {report.save(args.out)}", sys.stderr if args.json else sys.stdout)
    return {"passed": 0, "failed": 1, "undecided": 3}[report.status]
