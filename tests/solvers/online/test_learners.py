import pytest
from hypothesis import given
from hypothesis import strategies as st

from gadgetry.dsl.errors import GadgetryError
from gadgetry.reductions import catalog
from gadgetry.solvers.solve import solve

ACTIONS, PRICES = catalog.problem("BestAction"), catalog.problem("ReservePrice")
tables = st.integers(1, 3).flatmap(
    lambda k: st.lists(st.tuples(*[st.fractions(0, 1, max_denominator=5)] * k), min_size=1, max_size=25)
)


def holds(result, truth):
    return result.interval[0] - 1e-9 <= truth <= result.interval[1] + 1e-9


@given(tables)
def test_each_learner_brackets_the_best_action(rows):
    fields = {"L": tuple(rows)}
    truth = solve(ACTIONS, fields, solver="exact").value
    assert truth == solve(ACTIONS, fields, solver="brute").value
    for name in "hedge", "follow-the-leader", "exp3":
        result = solve(ACTIONS, fields, solver=name)
        assert holds(result, truth) and result.counters["regret"] == pytest.approx(result.value - truth)


@given(tables)
def test_the_best_price_beats_every_other(rows):
    def revenue(price):
        return sum(max(price, sorted((0, *bids))[-2]) for bids in rows if max(bids) >= price)

    truth = solve(PRICES, {"B": tuple(rows)}, solver="exact").value
    assert truth == max(revenue(bid) for bids in rows for bid in bids)
    assert holds(solve(PRICES, {"B": tuple(rows)}, solver="exp3-rtb"), truth)


def test_bad_input_names_its_cause():
    with pytest.raises(GadgetryError, match="each loss must be from 0 to 1"):
        solve(ACTIONS, {"L": ((0, 2),)}, solver="hedge")
    with pytest.raises(GadgetryError, match="a round and an action"):
        solve(ACTIONS, {"L": ()}, solver="exp3")
    with pytest.raises(GadgetryError, match="`gamma` cannot be 2"):
        solve(PRICES, {"B": ((1,),)}, solver="exp3-rtb", options={"gamma": 2})
