"""Seeds derived from one seed, the same on every machine and in any order of work."""

from __future__ import annotations

from hashlib import blake2b


def derive(*parts: int | str) -> int:
    """A 31-bit seed, which every generator accepts. Different parts give unrelated seeds."""
    return int.from_bytes(blake2b(repr(parts).encode(), digest_size=4).digest()) >> 1
