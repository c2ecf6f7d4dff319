"""`gadgetry check`: syntax, types, and whether each instance is well formed."""

from __future__ import annotations

import argparse
import sys

from gadgetry.cli.common import counted, emit_json, say
from gadgetry.dsl.errors import GadgetryError, raise_all
from gadgetry.reductions import catalog
from gadgetry.reductions.sizes import sizes_of


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")


def run(args: argparse.Namespace) -> int:
    errors, files = [], []
    for path in args.files:
        try:
            module = catalog.load_file(path)
        except GadgetryError as error:
            errors.append(error)
            continue
        notes = [f"`{name}` is {w}" for name, r in module.reductions.items() for w in sizes_of(r).warnings()]
        for note in notes:
            say(f"warning: {note}", sys.stderr)
        names = {
            "problem": [*module.problems],
            "reduction": [*module.reductions],
            "instance": [*module.instances],
        }
        files.append(
            {"file": path, **{f"{kind}s": found for kind, found in names.items()}, "warnings": notes}
        )
        if not args.json:
            say(f"✓ {path}: {', '.join(counted(len(found), kind) for kind, found in names.items())}")
    raise_all(errors)
    if args.json:
        emit_json({"files": files, "errors": []})
    return 0
