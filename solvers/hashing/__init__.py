"""Hash families, hash tables, Bloom filters and fingerprints."""

from gadgetry.solvers.hashing import audits, bloom, exact, fingerprints, lookups, universal

__all__ = ["audits", "bloom", "exact", "fingerprints", "lookups", "universal"]
