import gzip
import json

import highspy
import networkx as nx
import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("1,2\n2,3\n")


def test_rows_of_numbers_are_what_the_target_can_hold(cli, tmp_path):
    assert cli("convert", "a.csv", "a.col.gz") == (
        0,
        "wrote a.col.gz: a graph with 3 vertices and 2 edges\n",
        "",
    )
    assert gzip.decompress((tmp_path / "a.col.gz").read_bytes()) == b"p edge 3 2\ne 1 2\ne 2 3\n"
    assert json.loads(cli("convert", "a.csv", "a.npy", "--json")[1])["written"] == "a.npy"
    assert np.load("a.npy").tolist() == [[1, 2], [2, 3]]


def test_to_a_prob_file_and_back_to_standard_output(cli):
    assert cli("convert", "a.csv", "a.prob", "--as", "Clique", "--set", "k=2")[0] == 0
    code, out, err = cli("convert", "a.prob", "-", "--output-format", "pace")
    assert (code, out) == (0, "c an instance of Clique; k = 2\np tw 3 2\n1 2\n2 3\n")
    assert "no place for k = 2" in err


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("a.mps", "a graph cannot be written as .mps"),
        ("a.prob", "--as"),
        ("-", "--output-format"),
        ("b", ".col"),
    ],
)
def test_mistakes(cli, tmp_path, target, message):
    code, _, err = cli("convert", "a.csv", target)
    assert code == 2
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


@pytest.mark.parametrize(("name", "answer"), [("uf50-01", True), ("uuf50-01", False), ("pret150_25", False)])
def test_pysat_gets_the_corpus_answer(cli, shared, name, answer):
    assert cli("convert", shared / f"corpus/cnf/{name}.cnf", "a.cnf")[0] == 0
    with Solver(name="cadical153", bootstrap_with=CNF(from_file="a.cnf")) as solver:
        assert solver.solve() == answer


@pytest.mark.parametrize("target", ["a.mps", "a.lp"])
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("adlittle", 225494.963162), ("comment", -4), ("silly-names", -1), ("small_mip", 3.23684210526)],
)
def test_highs_gets_the_corpus_answer(cli, shared, name, optimum, target):
    assert cli("convert", shared / f"corpus/lp/{name}.mps", target)[0] == 0
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(target)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize(
    ("target", "reader"), [("a.graphml", nx.read_graphml), ("a.edges", nx.read_edgelist)]
)
def test_networkx_gets_the_corpus_answer(cli, shared, target, reader):
    assert cli("convert", shared / "corpus/graphs/homer.col", target, "--drop-loops")[0] == 0
    assert max(map(len, nx.find_cliques(reader(target)))) == 13
