"""One call to a PySAT back end. Run as a script, it answers one pickled request from standard input.

It imports nothing of Gadgetry, so that a child process starts quickly.
"""

from __future__ import annotations

import pickle
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain


def decide(backend: str, clauses: Sequence[Sequence[int]], phases: Sequence[int]) -> list[int] | None:
    """A model with one literal for each variable up to the highest that occurs, or None."""
    from pysat.solvers import Solver

    if not clauses:  # MapleSAT crashes on a formula without clauses
        return []
    with Solver(name=backend) as engine:
        for clause in clauses:  # `bootstrap_with` and `append_formula` differ between back ends
            engine.add_clause(clause)
        if phases:
            with suppress(NotImplementedError):  # phases are only a hint
                engine.set_phases(list(phases))
        if not engine.solve():
            return None
        model: list[int] = engine.get_model()
    highest = max(map(abs, chain.from_iterable(clauses)))
    return model + [-x for x in range(len(model) + 1, highest + 1)]


def _serve() -> None:
    seconds, *request = pickle.load(sys.stdin.buffer)
    if hasattr(signal, "alarm"):  # ends this process even if its parent is killed first
        signal.alarm(int(seconds) + 2)
    # Some back ends print on standard output, so the answer gets a line of its own.
    model = decide(*request)
    print("\nno" if model is None else "\nyes " + " ".join(map(str, model)), flush=True)


if __name__ == "__main__":
    _serve()
