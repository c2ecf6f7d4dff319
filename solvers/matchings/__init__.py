"""Perfect matchings: by a random determinant, and by random walks."""

from gadgetry.solvers.matchings import audits, determinant, oracle, walks

__all__ = ["audits", "determinant", "oracle", "walks"]
