"""The commands in the comments of the stream, hashing, similarity and link examples."""

import json
import shlex

import pytest

from gadgetry.solvers.registry import all_solvers


@pytest.mark.parametrize("family", ["streams", "hashing", "similarity", "links"])
def test_the_commands_run_and_cover_every_solver(cli, root, monkeypatch, family):
    monkeypatch.chdir(root)
    lines = (root / "examples" / f"{family}.prob").read_text().splitlines()
    used = set()
    for command in (shlex.split(line)[2:] for line in lines if line.startswith("#   gadgetry solve")):
        code, out, err = cli(*command, "--json")
        assert (code, err) == (0, ""), command
        used |= {result["solver"] for result in json.loads(out)["results"]}
    own = [entry for entry in all_solvers() if entry.run.__module__.startswith(f"gadgetry.solvers.{family}.")]
    assert own
    assert {entry.name for entry in own if not entry.oracle} <= used
