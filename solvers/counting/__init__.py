"""Counting and measuring by sampling: DNF formulas, volumes and integrals."""

from gadgetry.solvers.counting import audits, exact_count, integrals, karp_luby

__all__ = ["audits", "exact_count", "integrals", "karp_luby"]
