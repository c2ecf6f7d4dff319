"""Correlation clustering of a graph, and k-means clustering of points."""

from gadgetry.solvers.clustering import audits, correlation, kmeans, oracles, points, triangles

__all__ = ["audits", "correlation", "kmeans", "oracles", "points", "triangles"]
