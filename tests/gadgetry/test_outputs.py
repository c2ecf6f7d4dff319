import pytest

from gadgetry.dsl.errors import GadgetryError, InputWarning
from gadgetry.inputs import read_instances, write_instance
from gadgetry.reductions import catalog

TEXT = """
def twice(x) = 2 * x
problem Even { given n: int; find h: element of range(9); require twice(h) == n }
instance own: Even { n = 4; expect yes }
instance cover: WeightedSetCover { U = {1, 2}; S = [{1}, {1, 2}]; cost = [1, 5]; k = 5 }
instance path: Clique { G = graph { 1 -- 2 -- 3 }; k = 2 }
"""


@pytest.fixture(scope="module")
def instances():
    return catalog.load_text(TEXT).instances


@pytest.mark.parametrize("name", ["own", "cover", "path"])
def test_a_prob_file_stands_alone(tmp_path, instances, name):
    write_instance(instances[name], path := tmp_path / "a.prob.gz")
    (back,) = read_instances(path).instances
    assert (back.fields, back.expect) == (instances[name].fields, instances[name].expect)
    assert back.problem.same_as(instances[name].problem)


@pytest.mark.parametrize(("name", "file"), [("cover", "a.txt"), ("path", "a.col.xz"), ("path", "a.graphml")])
def test_what_a_format_has_no_place_for_is_reported(tmp_path, instances, name, file):
    instance = instances[name]
    with pytest.warns(InputWarning, match=f"no place for k = {instance.fields['k']}"):
        write_instance(instance, tmp_path / file)
    options = {"problem": instance.problem.name, "assignments": {"k": str(instance.fields["k"])}}
    assert read_instances(tmp_path / file, **options).instances[0].fields == instance.fields


def test_the_wrong_format_leaves_the_old_file(tmp_path, instances):
    (path := tmp_path / "a.cnf").write_text("old")
    with pytest.raises(GadgetryError, match=r"(?s)Clique cannot be written as \.cnf.*\.col"):
        write_instance(instances["path"], path)
    assert path.read_text() == "old"
