import subprocess
import sys
import zipfile

import networkx
import pytest

import gadgetry


def test_every_public_name_resolves():
    assert all(callable(getattr(gadgetry, name)) for name in gadgetry.__all__)
    with pytest.raises(AttributeError):
        gadgetry.absent  # noqa: B018


def test_a_networkx_graph_goes_through_a_chain_and_back():
    instance = gadgetry.instance("IndependentSet", G=networkx.petersen_graph(), k=4)
    reduced = gadgetry.reduce(instance, "Clique")
    assert networkx.utils.graphs_equal(
        gadgetry.to_networkx(reduced.instance.fields["G"]), networkx.complement(networkx.petersen_graph())
    )
    certificate = reduced.backward(gadgetry.solve(reduced.instance).certificate)
    assert instance.problem.accepts(instance.fields, certificate)


def test_read_and_write(tmp_path):
    gadgetry.write(gadgetry.instance("Coloring", G=networkx.cycle_graph(5), k=2), tmp_path / "c.prob")
    assert gadgetry.solve(gadgetry.read(tmp_path / "c.prob")).answer == "no"
    assert gadgetry.solve(gadgetry.read(tmp_path / "c.prob", fields={"k": 3})).answer == "yes"
    assert gadgetry.solve(gadgetry.read(tmp_path / "c.prob", minimize="k")).value == 3


@pytest.mark.parametrize(("slack", "kind"), [(0, None), (1, "no-to-yes"), ("x", "crash")])
def test_python_reductions_are_verified_like_any_other(slack, kind):
    @gadgetry.reduction("IndependentSet", "VertexCover")
    def complement(a):
        return {"G": gadgetry.to_networkx(a.G), "k": len(a.G.vertices) - a.k + slack}

    @complement.backward
    def _(a, b):
        return {"S": set(a.G.vertices) - set(b.C)}

    verdict = gadgetry.verify(
        complement >> gadgetry.route("VertexCover", "SetCover"), budget=0.5 if kind is None else 60
    )
    assert (verdict.failure and verdict.failure.kind) == kind
    assert kind is None or verdict.failure.link == "complement"


def test_misuse_is_explained():
    with pytest.raises(gadgetry.GadgetryError, match="expected an instance"):
        gadgetry.solve("SAT")
    with pytest.raises(gadgetry.GadgetryError, match="did you mean `G`"):
        gadgetry.instance("Clique", g=networkx.Graph(), k=1)
    with pytest.raises(gadgetry.GadgetryError, match="starts from ThreeSAT"):
        gadgetry.reduce(gadgetry.instance("Partition", w=[]), "sat_to_is")


def test_the_wheel_holds_every_source_file_under_one_name(root, tmp_path):
    pytest.importorskip("build", reason="building a wheel needs the `dev` extra")
    folders = {"gadgetry": "gadgetry"} | {
        name: f"gadgetry/{name}" for name in ("grammar", "dsl", "solvers", "reductions")
    }
    for name in [*folders, "pyproject.toml", "README.md"]:
        subprocess.run(["cp", "-r", root / name, tmp_path], check=True)
    command = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--skip-dependency-check",
        tmp_path,
    ]
    subprocess.run(command, check=True, capture_output=True)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name}
    assert packed == {
        f"{installed}/{file.relative_to(root / folder)}"
        for folder, installed in folders.items()
        for file in (root / folder).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
