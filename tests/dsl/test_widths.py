import numpy as np
import pytest

from gadgetry.dsl.formulas import Cnf
from gadgetry.dsl.widths import with_stand_in
from gadgetry.reductions import catalog


def where(text):
    source = f"problem P {{\n given F: cnf\n where {text}\n find x: element of F.variables\n require true\n}}"
    return catalog.load_text(source).problem("P").decl.wheres[0]


def formula():
    return Cnf.from_arrays(3, np.array([1, 2, -3, 1, 2], np.int32), np.array([0, 2, 4, 5, 5]))


def test_a_condition_on_lengths_meets_each_length_once():
    F = formula()
    stand_in = with_stand_in(where("all(size(c) <= 2 for c in F.clauses)"), {"F": F})["F"]
    assert sorted(map(len, stand_in.clauses)) == [0, 1, 2]
    assert "groups" not in vars(F)


@pytest.mark.parametrize(
    "text",
    [
        "all(size(set(c)) <= 2 for c in F.clauses)",
        "all(size(c) <= size(F.variables) for c in F.clauses)",
        "all(size(c) <= 2 for c in F.clauses if (3, false) in c)",
        "size(F.clauses) <= 3",
    ],
)
def test_any_other_condition_meets_the_formula_itself(text):
    F = formula()
    assert with_stand_in(where(text), {"F": F})["F"] is F
