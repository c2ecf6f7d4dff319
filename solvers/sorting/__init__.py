"""Sorting and selection with random pivots and samples."""

from gadgetry.solvers.sorting import audits, median, quicksort

__all__ = ["audits", "median", "quicksort"]
