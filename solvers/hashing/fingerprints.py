"""Fingerprints: a string, read as a number, modulo a random prime (Rabin, 1981; Karp and Rabin, 1987).

Equal strings have equal fingerprints, so nothing is missed. Different ones agree only if the prime divides
their difference. A difference of b bits has fewer than b prime factors, and from T = 17 on there are at least
T/ln T primes up to T, so a false match has probability at most b·ln T/T.
"""

from __future__ import annotations

import math
import random

from gadgetry.dsl.errors import GadgetryError
from gadgetry.solvers.primality import is_prime
from gadgetry.solvers.registry import solver
from gadgetry.solvers.task import Outcome, Task

_BITS = 21  # in a character
_BASE = 1 << _BITS
_FEWEST, _MOST = 17, 2**256
_DEFAULT_ERROR = 1e-9


def fingerprint(text: str, prime: int) -> int:
    value = 0
    for code in map(ord, text):
        value = (value * _BASE + code) % prime
    return value


def random_prime(rng: random.Random, most: int) -> int:
    """A uniform choice among the primes up to `most`."""
    while not is_prime(n := rng.randint(2, most)):
        pass
    return n


def _draw_prime(task: Task, characters: int) -> tuple[int, float]:
    """A prime, and the chance of any false match in comparisons of this many characters in all."""

    def risk(most: int) -> float:
        return min(1.0, _BITS * characters * math.log(most) / most)

    if not (most := task.options["range"]):
        ranges = (2**bits for bits in range(5, _MOST.bit_length()))
        most = next((most for most in ranges if risk(most) <= (task.error or _DEFAULT_ERROR)), _MOST)
    if not _FEWEST <= most <= _MOST:
        fix = f"give a number from {_FEWEST} to 2^256, or leave it to follow from --error"
        raise GadgetryError(f"the option `range` cannot be {most}", fix=fix)
    return random_prime(random.Random(task.seed), most), risk(most)


@solver(
    "rabin",
    problems="SameString",
    kind="monte-carlo",
    guarantee="never a false no; with a prime up to T, b bits falsely match with probability ≤ b·ln T/T",
    counters=("bytes",),
    options={"range": 0},
    rank=10,
)
def rabin(task: Task) -> Outcome:
    a, b = task.fields["a"], task.fields["b"]
    prime, risk = _draw_prime(task, len(a))
    counters = {"bytes": 2 * -(-prime.bit_length() // 8) + 8}  # the prime, a fingerprint and a length
    if len(a) != len(b) or fingerprint(a, prime) != fingerprint(b, prime):
        return Outcome("no", counters=counters)
    return Outcome("yes", error_bound=risk, counters=counters)


@solver(
    "karp-rabin",
    problems="Occurrences",
    kind="monte-carlo",
    guarantee="no miss; n places and a pattern of b bits give a false match with probability ≤ n·b·ln T/T",
    counters=("bytes", "matches"),
    options={"range": 0, "confirm": False},
    rank=10,
)
def karp_rabin(task: Task) -> Outcome:
    """With `confirm`, each match is compared with the pattern, and the answer is certain."""
    text, pattern = task.fields["text"], task.fields["pattern"]
    length = len(pattern)
    places = max(0, len(text) - length + 1)
    prime, risk = _draw_prime(task, places * length)
    wanted, window = fingerprint(pattern, prime), fingerprint(text[:length], prime)
    leaving = pow(_BASE, length, prime)
    matches = []
    for i in range(places):
        if window == wanted:
            matches.append(i)
        if i + 1 < places:
            window = (window * _BASE - ord(text[i]) * leaving + ord(text[i + length])) % prime
        if not i % 65_536:
            task.check_time()
    counters = {"bytes": 4 * -(-prime.bit_length() // 8), "matches": len(matches)}
    if task.options["confirm"]:
        matches, risk = [i for i in matches if text.startswith(pattern, i)], 0
    bound = risk if matches and risk else None
    return Outcome("yes", {"positions": tuple(matches)}, len(matches), error_bound=bound, counters=counters)
