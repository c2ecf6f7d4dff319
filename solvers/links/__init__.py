"""Link analysis: PageRank and its kin, and communities."""

from gadgetry.solvers.links import audits, communities, oracles, pagerank

__all__ = ["audits", "communities", "oracles", "pagerank"]
