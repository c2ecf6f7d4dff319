from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gadgetry.dsl.errors import GadgetryError
from gadgetry.reductions import catalog
from gadgetry.solvers.solve import solve

FIRST, SECOND = catalog.problem("FirstPriceAuction"), catalog.problem("SecondPriceAuction")
shares = st.fractions(0, 1, max_denominator=12)


@given(shares, st.lists(shares, min_size=1, max_size=6))
def test_truth_is_a_best_response(value, rivals):
    fields = {"value": value, "rivals": tuple(rivals)}
    assert solve(SECOND, fields, solver="truthful-bid").value == solve(SECOND, fields, solver="exact").value


@given(shares, st.integers(2, 5), shares.filter(bool))
def test_shading_is_called_optimal_exactly_when_it_is(value, bidders, shade):
    fields = {"value": value, "bidders": bidders, "shade": shade}
    ours, truth = (solve(FIRST, fields, solver=name) for name in ("shaded-bid", "exact"))
    assert (ours.status == "optimal") == (ours.value == truth.value)
    assert all(FIRST.objective(fields, {"bid": {value: Fraction(i, 20)}}) <= truth.value for i in range(21))


def test_a_lone_bidder_is_refused():
    with pytest.raises(GadgetryError, match="need a rival"):
        solve(FIRST, {"value": 1, "bidders": 1})
