"""Sketches that answer a question about a stream in one pass and in little memory."""

from gadgetry.solvers.streams import (
    audits,
    distinct,
    exact,
    frequencies,
    lower_bound,
    majority,
    moments,
    sampling,
    windows,
)

__all__ = [
    "audits",
    "distinct",
    "exact",
    "frequencies",
    "lower_bound",
    "majority",
    "moments",
    "sampling",
    "windows",
]
