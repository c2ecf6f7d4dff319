"""How soon, and in how much memory, `gadgetry solve` refuses a huge header or an archive bomb.

python benchmarks/refusals.py
"""

from __future__ import annotations

import bz2
import gzip
import lzma
import sys
import tempfile
from functools import partial
from pathlib import Path

from measure import best_time, peak_memory, report

RUN = """
import contextlib, io
from gadgetry.cli import main
with contextlib.redirect_stderr(io.StringIO()) as messages:
    code = main({arguments!r})
assert code == 2 and "limit" in messages.getvalue(), messages.getvalue()
"""


def main() -> int:
    block = b"1 -2 3 0\n" * 2**20
    files = {
        "vertices.col": b"p edge 1000000000 1\ne 1 2\n",
        "variables.cnf": b"p cnf 1000000000 1\n1 0\n",
        # Archives may be joined end to end, so each of these unpacks to over 9 GB.
        "bomb.cnf.gz": gzip.compress(block) * 1000,
        "bomb.cnf.bz2": bz2.compress(block) * 1000,
        "bomb.cnf.xz": lzma.compress(block, preset=1) * 1000,
    }
    met = []
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            path = Path(folder, name)
            path.write_bytes(content)
            problem = ["--as", "Clique", "--set", "k=2"] if name.endswith(".col") else []
            run = partial(peak_memory, RUN.format(arguments=["solve", str(path), *problem]))
            met.append(report(f"{name}, seconds", best_time(run, 2), at_most=2))
            met.append(report(f"{name}, MB", run(), at_most=500))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
