"""Fingerprints: testing a matrix product or a polynomial identity at a random point."""

from gadgetry.solvers.algebra import audits, freivalds, oracle, schwartz_zippel

__all__ = ["audits", "freivalds", "oracle", "schwartz_zippel"]
