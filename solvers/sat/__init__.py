"""Satisfiability: exact solvers, random walks and the PySAT oracle."""

from gadgetry.solvers.sat import audits, cdcl, dnf, dpll, local_search, oracle, two_sat

__all__ = ["audits", "cdcl", "dnf", "dpll", "local_search", "oracle", "two_sat"]
