from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from gadgetry.solvers.encode.logic import And, Logic, Sum
from gadgetry.solvers.encode.sums import by_adders, equation_diagram, threshold_diagram

weights = st.lists(
    st.integers(1, 12) | st.integers(1, 2**62) | st.sampled_from([1, 10, 11, 100, 101, 110]),
    min_size=1,
    max_size=6,
)


def holds(logic, literal, true):
    values = [None]
    for number, node in enumerate(logic.nodes[1:], 1):
        match node:
            case And(parts):
                values.append(all(values[abs(x)] == (x > 0) for x in parts))
            case Sum(terms, bound, exactly):
                total = sum(weight for x, weight in terms if values[abs(x)] == (x > 0))
                values.append(total == bound if exactly else total >= bound)
            case None:
                values.append(number in true)
    return values[abs(literal)] == (literal > 0)


@given(weights, st.data())
def test_each_encoding_of_a_sum_has_its_truth_table(weights, data):
    logic = Logic()
    terms = tuple(zip(logic.bits(len(weights)), weights, strict=True))
    bound = max(1, sum(w for w in weights if data.draw(st.booleans())) - data.draw(st.integers(0, 1)))
    at_least = [threshold_diagram(logic, terms, bound, 999), by_adders(logic, Sum(terms, bound, False))]
    equal = [equation_diagram(logic, terms, bound, 999), by_adders(logic, Sum(terms, bound, True))]
    at_least.append(logic.at_least(dict(terms), bound))
    equal.append(logic.exactly(dict(terms), bound))
    for choice in product([False, True], repeat=len(terms)):
        chosen = dict(term for term, taken in zip(terms, choice, strict=True) if taken)
        assert {holds(logic, x, chosen) for x in at_least} == {sum(chosen.values()) >= bound}
        assert {holds(logic, x, chosen) for x in equal} == {sum(chosen.values()) == bound}


def test_digits_that_cannot_carry_become_separate_equations():
    logic = Logic()
    parts = logic.conjuncts(
        [logic.exactly(dict(zip(logic.bits(5), [101, 110, 11, 100, 1], strict=True)), 111)]
    )
    sums = [node for part in parts if isinstance(node := logic.nodes[abs(part)], Sum)]
    assert len(sums) == 3 and {weight for node in sums for _, weight in node.terms} == {1}
