from gadgetry.solvers.primality import is_prime


def test_it_agrees_with_trial_division():
    assert [n for n in range(-1, 2000) if is_prime(n)] == [
        n for n in range(2, 2000) if all(n % d for d in range(2, min(n, 45)))
    ]


def test_large_primes_pass_and_strong_pseudoprimes_do_not():
    assert is_prime(2**127 - 1) and is_prime(2**64 - 59)
    assert not is_prime(151 * 751 * 28351)
    assert not is_prime(399165290221 * 798330580441)  # it fools every fixed base
