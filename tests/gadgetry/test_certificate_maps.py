"""Certificates that a caller builds in Python, or gets back through a chain."""

import networkx
import pytest

import gadgetry
from gadgetry.dsl.errors import GadgetryError

PATH = gadgetry.instance("VertexCover", G=networkx.path_graph(3), k=1)


@pytest.mark.parametrize("cover", [{1}, frozenset({1}), [1]])
def test_a_python_set_or_list_is_a_certificate(cover):
    assert PATH.problem.accepts(PATH.fields, {"C": cover})
    assert gadgetry.reduce(PATH, "vc_to_is").forward({"C": cover}) == {"S": {0, 2}}


@pytest.mark.parametrize(
    ("to", "certificate", "words"),
    [("vc_to_is", {"S": {9}}, "has 9"), ("vc_to_is", {}, "no `S`"), ("CircuitSAT", {"A": {}}, "no value")],
)
def test_an_ill_typed_certificate_is_refused(to, certificate, words):
    with pytest.raises(GadgetryError, match=words):
        gadgetry.reduce(PATH, to).backward(certificate)


def test_a_chain_says_that_it_did_not_optimize():
    module = gadgetry.loads("instance i: ILP { P = lp { maximize x;  0 <= x <= 3 } }")
    result = gadgetry.solve(module.instances["i"], via="SAT")
    assert (result.answer, result.status) == ("yes", None)
    assert any("may not be optimal" in note for note in result.notes)
