import numpy as np
import pytest

from gadgetry.experiments.audit import audit
from gadgetry.solvers.hashing import bloom, fingerprints, tables, universal


@pytest.mark.parametrize(
    "name",
    [
        "bloom",
        "dot-product",
        "k-wise",
        "chaining",
        "perfect-hashing",
        "two-choices",
        "cuckoo",
        "linear-probing",
        "rabin",
        "karp-rabin",
    ],
)
def test_the_audit_passes(name):
    report = audit(name)
    assert report.passed, str(report)


def last_digit(vectors, keys, p):
    return np.outer(vectors[:, 0], np.array(keys, np.uint64)) % np.uint64(p)


def one_coefficient_short(rng, count, k, prime):
    return rng.integers(0, prime, (count, k - 1), np.uint64)


def remainder(rng, k, size):
    return lambda key: key % size


def one_choice(self):
    return [tables.tabulation_hash(self.rng, self.size)]


@pytest.mark.parametrize(
    ("name", "owner", "part", "broken"),
    [
        ("bloom", bloom, "random_words", lambda rng, count: np.full(count, rng.integers(2**63))),
        ("dot-product", universal, "dot_products", last_digit),
        ("k-wise", universal, "draw_polynomials", one_coefficient_short),
        ("chaining", tables, "polynomial_hash", remainder),
        ("linear-probing", tables, "polynomial_hash", remainder),
        ("two-choices", tables.TwoChoices, "draw", one_choice),
        ("rabin", fingerprints, "random_prime", lambda rng, most: 2**64),
        ("karp-rabin", fingerprints, "random_prime", lambda rng, most: 251),
    ],
)
def test_a_broken_variant_fails_it(monkeypatch, name, owner, part, broken):
    monkeypatch.setattr(owner, part, broken)
    report = audit(name, scale=0.5)
    assert any(not finding.passed and not finding.fault for finding in report.findings), str(report)
