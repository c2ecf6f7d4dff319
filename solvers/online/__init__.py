"""Online learning: choosing actions and reserve prices with little regret."""

from gadgetry.solvers.online import audits, exp3, experts, oracles, reserves

__all__ = ["audits", "exp3", "experts", "oracles", "reserves"]
