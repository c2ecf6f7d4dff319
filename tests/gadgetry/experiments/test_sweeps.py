import pytest

from gadgetry.dsl.errors import GadgetryError
from gadgetry.experiments.sweeps import grid, parse_sweeps


@pytest.mark.parametrize(
    "text, values",
    [
        ("a, b,a", "a b"),
        ("0.7:1:0.1", "0.7 0.8 0.9 1"),
        ("1:3", "1 2 3"),
        ("100:1e4:x10,5", "100 1000 10000 5"),
    ],
)
def test_values(text, values):
    assert parse_sweeps([f"x={text}"]) == {"x": values.split()}


@pytest.mark.parametrize(
    "word",
    ["x", "=1", "x=", "x=1,,2", "x=a:b", "x=3:1", "x=1:2:0", "x=0:9:x2", "x=1:9:x1", "x=1:1e9", "x=1:2:3:4"],
)
def test_bad_values_are_refused(word):
    with pytest.raises(GadgetryError):
        parse_sweeps([word])


def test_a_grid_is_every_combination_up_to_a_limit():
    assert grid(parse_sweeps(["a=1,2", "b=3"])) == [{"a": "1", "b": "3"}, {"a": "2", "b": "3"}]
    with pytest.raises(GadgetryError, match="1,000,000 combinations"):
        grid(parse_sweeps(["a=1:1000", "b=1:1000"]))
