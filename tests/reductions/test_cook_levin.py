import pytest

import gadgetry
from gadgetry.dsl.errors import GadgetryError

COINS = """problem Coins {{
  given total: nat
  find x: map [4, 7] to nat
  require {}
  require sum(coin * x[coin] for coin in x) == total
}}"""


def coins(condition, total):
    return gadgetry.instance(gadgetry.loads(COINS.format(condition)).problem("Coins"), total=total)


def test_integers_with_bounds_reach_the_catalog():
    bounded = "all(x[coin] <= total for coin in x)"
    assert gadgetry.solve(coins(bounded, 15), via="ThreeSAT").certificate == {"x": {4: 2, 7: 1}}
    assert gadgetry.solve(coins(bounded, 17), via="ThreeSAT").answer == "no"


def test_integers_without_bounds_are_refused():
    with pytest.raises(GadgetryError, match="Coins"):
        gadgetry.reduce(coins("true", 15), "CircuitSAT")


def test_a_problem_without_a_circuit_is_told_why():
    counting = gadgetry.loads("problem Z { given n: nat;  find S: subset of range(n);  count }")
    with pytest.raises(GadgetryError, match="only a yes-or-no question"):
        gadgetry.route("Z", "CircuitSAT", using=counting)


def test_a_route_to_a_namesake_is_told_apart():
    own = gadgetry.loads("problem Clique { given n: nat;  require n > 0 }")
    with pytest.raises(GadgetryError, match="a different Clique"):
        gadgetry.route("SAT", "Clique", using=own)


def test_a_certifier_that_fails_is_not_a_no():
    module = gadgetry.loads("problem Q { given n: nat;  find S: subset of range(n);  require max(S) > n }")
    with pytest.raises(GadgetryError, match="`max` found nothing"):
        gadgetry.solve(gadgetry.instance(module.problem("Q"), n=2), via="SAT")
