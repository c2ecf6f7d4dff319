"""Zero-sum games and boosting, by exponential weights and by linear programming."""

from gadgetry.solvers.games import audits, boosting, minimax, self_play

__all__ = ["audits", "boosting", "minimax", "self_play"]
