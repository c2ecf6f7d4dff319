from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gadgetry.dsl.errors import GadgetryError, LimitError
from gadgetry.dsl.limits import limits
from gadgetry.reductions import catalog
from gadgetry.solvers.hashing.bloom import BloomFilter
from gadgetry.solvers.hashing.tables import Cuckoo
from gadgetry.solvers.solve import solve
from gadgetry.solvers.streams.keys import key_of

TABLES = ["chaining", "perfect-hashing", "two-choices", "cuckoo", "linear-probing"]
items = st.lists(st.integers(-9, 40) | st.text("ab", max_size=3), max_size=60).map(tuple)
texts = st.text("\0a😀", max_size=12)


def run(problem, solver, options=None, **fields):
    return solve(catalog.problem(problem), fields, solver=solver, options=options)


@pytest.mark.parametrize("solver", [*TABLES, "bloom"])
@given(S=items, queries=items)
def test_lookups_agree_with_a_set(solver, S, queries):
    fields = {"S": S, "queries": queries, "capacity": 60, "eps": Fraction(1, 10**9)}
    truth = {"present": {item: item in S for item in queries}}
    assert run("Membership", solver, **fields).certificate == truth
    assert run("Membership", "exact", **fields).certificate == truth


@pytest.mark.parametrize("solver", TABLES)
def test_a_number_that_equals_a_word_s_key_is_another_item(solver):
    twin = (key_of("a") + 2**63) % 2**64 - 2**63
    assert key_of(twin) == key_of("a")
    assert run("Membership", solver, S=("a", twin)).counters["items"] == 2


@pytest.mark.parametrize("solver", [*TABLES, "bloom"])
def test_the_memory_limit_holds(solver):
    with limits(memory=1000), pytest.raises(LimitError, match="`memory` limit"):
        run("Membership", solver, S=tuple(range(200)))


def test_a_cuckoo_rehash_loses_nothing():
    entries, rehashes = [(key, key) for key in range(25)], 0
    for seed in range(100):
        table = Cuckoo(np.random.default_rng(seed))
        table.fill(entries)
        assert sorted(table.entries()) == entries
        rehashes += table.work["rehashes"]
    assert rehashes


def test_bloom_filters_merge():
    whole, left, right, stranger = (BloomFilter(999, 3, np.random.default_rng(seed)) for seed in (1, 1, 1, 2))
    keys = np.arange(100, dtype=np.uint64)
    whole.add(keys), left.add(keys[:30]), right.add(keys[30:])
    left.merge(right)
    assert np.array_equal(left.table, whole.table)
    with pytest.raises(GadgetryError, match="cannot be merged"):
        left.merge(stranger)


def test_an_overfull_filter_says_so():
    assert "overfull" in run("Membership", "bloom", S=tuple(range(100)), capacity=10, queries=(1,)).notes[1]


@pytest.mark.parametrize("eps", [Fraction(1, 10**400), 1 - Fraction(1, 10**400)], ids=["low", "high"])
def test_extreme_rates(eps):
    result = run("Membership", "bloom", S=(1,), queries=(1,), capacity=2, eps=eps)
    assert result.certificate == {"present": {1: True}}


@given(st.sets(st.integers(0, 100), min_size=2, max_size=4).map(tuple), st.sampled_from([2, 3, 7]))
def test_the_dot_product_family_is_universal(keys, p):
    assert run("UniversalHashing", "exact", keys=keys, p=p).value == Fraction(1, p)
    low, high = run("UniversalHashing", "dot-product", keys=keys, p=p).interval
    assert low <= 1 / p <= high


@given(st.dictionaries(st.integers(0, 4), st.integers(0, 4), max_size=4), st.integers(1, 3))
def test_polynomials_are_k_wise_independent(points, k):
    fields = {"keys": tuple(points), "values": tuple(points.values()), "k": k, "p": 5}
    truth = run("IndependentHashing", "exact", **fields).value
    assert truth in ({Fraction(1, 5 ** len(points))} if len(points) <= k else {0, Fraction(1, 5**k)})
    low, high = run("IndependentHashing", "k-wise", **fields).interval
    assert low <= truth <= high


@pytest.mark.parametrize("solver", ["exact", "dot-product"])
def test_a_composite_modulus_is_refused(solver):
    with pytest.raises(GadgetryError, match=r"(?s)8 is not a prime.*such as 11"):
        run("UniversalHashing", solver, keys=(0, 4), p=8)


def test_a_family_too_large_to_list_is_sampled():
    assert run("UniversalHashing", None, keys=(0, 10**30), p=4_294_967_291).solver == "dot-product"


@given(texts, texts)
def test_fingerprints_agree_with_equality(a, b):
    for other in b, a, "\0" + a:
        answers = {run("SameString", solver, a=a, b=other).answer for solver in ("rabin", "exact")}
        assert answers == {"yes" if a == other else "no"}


@given(texts, texts.map(lambda text: text[:2]))
def test_karp_rabin_agrees_with_find(text, pattern):
    truth = run("Occurrences", "exact", text=text, pattern=pattern).certificate
    assert truth["positions"] == tuple(i for i in range(len(text) + 1) if text.startswith(pattern, i))
    for options in {}, {"range": 17, "confirm": True}:
        assert run("Occurrences", "karp-rabin", options, text=text, pattern=pattern).certificate == truth


def test_a_range_with_too_few_primes_is_refused():
    with pytest.raises(GadgetryError, match="`range` cannot be 1"):
        run("SameString", "rabin", {"range": 1}, a="a", b="b")
