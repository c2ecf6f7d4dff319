import pytest
from hypothesis import given
from hypothesis import strategies as st

from gadgetry.dsl.formats.integers import parse_integers


@pytest.mark.parametrize("digits", [2, 7, 8, 18])
@given(data=st.data())
def test_agrees_with_python(digits, data):
    number = st.integers(1 - 10**digits, 10**digits - 1)
    pairs = data.draw(st.lists(st.tuples(st.sampled_from([" ", "\t", "\n", "  "]), number), min_size=1))
    text = "".join(f"{blank}{n}" for blank, n in pairs).lstrip()
    assert parse_integers(text).tolist() == [n for _, n in pairs]


@pytest.mark.parametrize("text", ["", " \n", "1 -", "- 1", "1-2", "--1", "-0", "1.5", "1 é", "c 1"])
def test_anything_else_is_left_to_the_caller(text):
    assert parse_integers(text) is None
