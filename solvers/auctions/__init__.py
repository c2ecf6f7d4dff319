"""Bidding in sealed first-price and second-price auctions."""

from gadgetry.solvers.auctions import audits, oracles, strategies

__all__ = ["audits", "oracles", "strategies"]
