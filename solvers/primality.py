"""The Miller–Rabin test, for solvers that compute modulo a prime."""

from __future__ import annotations

import random

_BASES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


def is_prime(n: int) -> bool:
    """Exact below 2⁶⁴, where no composite fools all these bases. Above, 32 pseudo-random ones join them."""
    if n < 2 or any(n % base == 0 for base in _BASES):
        return n in _BASES
    twos = ((n - 1) & (1 - n)).bit_length() - 1

    def passes(base: int) -> bool:
        x = pow(base, (n - 1) >> twos, n)
        return x == 1 or any(pow(x, 1 << i, n) == n - 1 for i in range(twos))

    if not all(map(passes, _BASES)):
        return False
    rng = random.Random(n)
    return n < 2**64 or all(passes(rng.randrange(2, n - 1)) for _ in range(32))
