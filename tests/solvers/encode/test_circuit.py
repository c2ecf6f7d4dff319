import pytest

from gadgetry.dsl.circuits import Circuit
from gadgetry.dsl.errors import GadgetryError
from gadgetry.dsl.loader import load_text
from gadgetry.reductions import catalog
from gadgetry.solvers.encode.circuit import to_circuit
from gadgetry.solvers.solve import solve


def problem(lines):
    return load_text(f"problem P {{ given n: nat;  {lines} }}").problem("P")


@pytest.mark.parametrize(
    "lines",
    [
        "find p: permutation of range(n);  require all(abs(u - v) > 1 for (u, v) in zip(p, p[1:]))",
        "find f: map range(n) to range(3);  require n > 3 and sum(f.values()) == 7",
        "find S: subset of range(n);  require sum(3**40 + i for i in S) == 3 * 3**40 + 6",
        "find x: map range(2) to int;  require all(-2 <= x[i] <= n for i in range(2)) and x[0] * x[1] == 12",
    ],
)
def test_the_circuit_is_satisfiable_exactly_for_yes_instances(lines):
    source = problem(lines)
    for n, answer in [(3, "no"), (5, "yes")]:
        circuit, encode, decode = to_circuit(source, {"n": n})
        assert Circuit.build(circuit.inputs, circuit.definitions, circuit.output) == circuit
        result = solve(catalog.problem("CircuitSAT"), {"C": circuit}, solver="pysat")
        assert result.answer == answer
    certificate = decode(result.certificate["A"])
    assert source.accepts({"n": 5}, certificate) and encode(certificate) == result.certificate["A"]


def test_its_size_is_polynomial_in_the_digits():
    source = problem("find S: subset of range(n);  require sum((7 + i)**99 % 2**60 for i in S) <= 2**62")
    assert len(to_circuit(source, {"n": 40}).circuit.gates) < 30 * 40 * 60


def test_an_infinite_certificate_has_none():
    with pytest.raises(GadgetryError, match="has no circuit"):
        to_circuit(problem("find x: map range(n) to rational;  require x[0] > 0"), {"n": 1})
