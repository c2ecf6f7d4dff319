"""Solvers that work from any problem's certifier."""

from gadgetry.solvers.generic import brute, encoded

__all__ = ["brute", "encoded"]
