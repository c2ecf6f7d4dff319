"""Vertex cover, independent set, clique and set cover: exact solvers and approximations."""

from gadgetry.solvers.covering import approximations, audits, graph_problems, set_cover

__all__ = ["approximations", "audits", "graph_problems", "set_cover"]
