"""Random graphs: what G(n, p) and preferential attachment produce, simulated and by formula."""

from gadgetry.solvers.random_graphs import attachment, audits, erdos_renyi, formulas

__all__ = ["attachment", "audits", "erdos_renyi", "formulas"]
