from itertools import combinations

import pytest


@pytest.fixture
def pigeonhole():
    """The unsatisfiable clauses that put `holes + 1` pigeons in `holes` holes."""

    def clauses(holes):
        seats = [[p * holes + h + 1 for h in range(holes)] for p in range(holes + 1)]
        return seats + [[-p[h], -q[h]] for p, q in combinations(seats, 2) for h in range(holes)]

    return clauses
