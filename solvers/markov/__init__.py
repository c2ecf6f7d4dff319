"""Markov chains: where they settle, how long they take, and sampling with them."""

from gadgetry.solvers.markov import audits, independent_sets, linear, walks

__all__ = ["audits", "independent_sets", "linear", "walks"]
