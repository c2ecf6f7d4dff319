"""Similar documents by MinHash, and near points by random projections."""

from gadgetry.solvers.similarity import audits, exact, minhash, projections

__all__ = ["audits", "exact", "minhash", "projections"]
