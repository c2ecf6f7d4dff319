"""Linear and integer programs: Seidel's algorithm, the exact simplex method, and PuLP as their oracle."""

from gadgetry.solvers.lp import audits, entries

__all__ = ["audits", "entries"]
