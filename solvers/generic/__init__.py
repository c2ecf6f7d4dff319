"""Solvers that work from any problem's certifier."""
