"""Seeded families of hash functions, each applied to a whole array of keys at once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gadgetry.solvers.streams.keys import Keys

MERSENNE = 2**61 - 1
_LOW = 2**32 - 1


def random_words(rng: np.random.Generator, *shape: int) -> Keys:
    return rng.integers(0, 2**64, shape, np.uint64)


def scramble(keys: Keys) -> Keys:
    """SplitMix64's last step: a fixed permutation in which each bit in changes half of the bits out.

    `scramble(keys ^ salt)` stands in for the fully random function that some analyses assume.
    """
    words: Keys = (keys ^ (keys >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> 27)) * np.uint64(0x94D049BB133111EB)
    words ^= words >> 31
    return words


@dataclass(frozen=True)
class MultiplyShift:
    """Independent functions into range(width), each pairwise independent (Dietzfelbinger, 1996).

    The top half of a·low + b·high + c, over a key's two halves, is scaled to the width: there is no division.
    """

    factors: tuple[tuple[int, int, int], ...]
    width: int  # at most 2³²

    @classmethod
    def draw(cls, rng: np.random.Generator, count: int, width: int) -> Self:
        return cls(tuple((a, b, c) for a, b, c in random_words(rng, count, 3).tolist()), width)

    def __call__(self, keys: Keys) -> Iterator[NDArray[np.int64]]:
        """The keys' slots under each function in turn."""
        low, high = keys & _LOW, keys >> 32
        wide = high.any()
        for a, b, c in self.factors:
            slots = low * np.uint64(a)
            if wide:
                slots += high * np.uint64(b)
            slots += c
            slots >>= 32
            slots *= self.width
            slots >>= 32
            yield slots.view(np.int64)


def draw_polynomials(rng: np.random.Generator, count: int, k: int, prime: int) -> Keys:
    """`count` rows of k uniform coefficients. Each row is a k-wise independent function on range(prime)."""
    return rng.integers(0, prime, (count, k), np.uint64)


def evaluate(polynomials: Keys, points: Keys, prime: int) -> Keys:
    """Each polynomial (a row) at each point (a column), for `MERSENNE` or a prime below 2³²."""
    values = np.repeat(polynomials[:, :1], len(points), axis=1)
    for coefficients in polynomials.T[1:]:
        product = _times(values, points) if prime == MERSENNE else values * points
        values = (product + coefficients[:, None]) % np.uint64(prime)
    return values


def _times(a: Keys, b: Keys) -> Keys:
    """A number below 2⁶³ that equals a·b modulo `MERSENNE`, where 2⁶¹ is 1, without leaving 64 bits."""
    a_low, a_high, b_low, b_high = a & _LOW, a >> 32, b & _LOW, b >> 32
    low, middle, high = a_low * b_low, a_low * b_high + a_high * b_low, a_high * b_high
    folded: Keys = (high << 3) + (middle >> 29) + ((middle << 32) & MERSENNE) + (low >> 61) + (low & MERSENNE)
    return folded
