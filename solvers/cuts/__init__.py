"""The global minimum cut: by random contraction, by maximum-adjacency orders and by flows."""

from gadgetry.solvers.cuts import adjacency, audits, flows, karger, oracle

__all__ = ["adjacency", "audits", "flows", "karger", "oracle"]
