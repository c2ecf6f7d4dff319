"""A document as the set of its k-shingles: its runs of k characters, with each run of blanks as one space."""

from __future__ import annotations

import numpy as np

from gadgetry.solvers.streams.hashes import scramble
from gadgetry.solvers.streams.keys import Keys


def squeezed(text: str) -> str:
    return " ".join(text.split())


def shingle_keys(text: str, k: int, salt: int) -> Keys:
    """A 64-bit hash of each distinct shingle, sorted. A text shorter than k is its own only shingle."""
    codes = np.frombuffer(squeezed(text).encode("utf-32-le", "surrogatepass"), np.uint32)
    k = min(k, len(codes))
    count = len(codes) - k + 1
    keys = np.full(count, salt, np.uint64)
    for offset in range(k):
        keys = scramble(keys ^ codes[offset : offset + count])
    keys.sort()
    distinct: Keys = keys[np.append(True, keys[1:] != keys[:-1])]  # several times faster than np.unique
    return distinct


def jaccard(a: Keys, b: Keys) -> float:
    shared = len(np.intersect1d(a, b, assume_unique=True))
    return shared / (len(a) + len(b) - shared)
