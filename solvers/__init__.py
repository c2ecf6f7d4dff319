"""Solvers, oracles, encoders and certificate checkers, behind one registry."""
