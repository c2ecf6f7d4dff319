"""Satisfiability: exact solvers, random walks and the PySAT oracle."""
