"""Splits that end a search which branching on single variables would carry on for ever.

`x = 2y` and `x = 2z + 1` have no integer solution, but any bounds on x, y and z leave a fractional one
further out. The equations fix y - z at 1/2, so one split on that form refutes them. Such forms come from the
Hermite normal form of the tight constraints (Dillig, Dillig and Aiken, "Cuts from proofs", 2009).
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from gadgetry.dsl.values import Number, Value
from gadgetry.solvers.lp.programs import whole


def fixed_forms(rows: Sequence[Mapping[Value, Number]]) -> Iterator[dict[Value, int]]:
    """Integer forms that are constant wherever all these rows are.

    Given values for the rows, some integer point attains them exactly when all the forms are then integers.
    """
    matrix = [dict(zip(row.keys(), whole(row.values()), strict=True)) for row in rows]
    # Euclid's algorithm on the columns changes variables; each new variable is a form in the old ones.
    forms = {x: {x: 1} for row in matrix for x in row}
    for i, row in enumerate(matrix):
        while len(live := [x for x, a in row.items() if a and x in forms]) > 1:
            least = min(live, key=lambda x: abs(row[x]))
            for x in live:
                if x != least:
                    times = row[x] // row[least]
                    for later in matrix[i:]:
                        if later.get(least):
                            later[x] = later.get(x, 0) - times * later[least]
                    for old, a in forms[x].items():
                        forms[least][old] = forms[least].get(old, 0) + times * a
        if live:
            yield {x: a for x, a in forms.pop(live[0]).items() if a}
