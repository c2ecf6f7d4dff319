"""Waiting for luck: contention resolution, the coupon collector and von Neumann's coin."""

from gadgetry.solvers.processes import audits, coins, collectors

__all__ = ["audits", "coins", "collectors"]
