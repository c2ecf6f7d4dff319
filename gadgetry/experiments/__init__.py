"""Experiments on solvers: comparisons, audits, and the workers that run them."""
