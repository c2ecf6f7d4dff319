import json
import subprocess
import sys


def test_the_promise_stands_beside_the_measurement(cli):
    code, out, _ = cli("audit", "walk", "--scale", 0.1)
    assert code == 0 and "promised  rate at least 0.75" in out and out.splitlines()[-1].startswith("passed")


def test_a_broken_plug_in_exits_1(tmp_path):
    (plugin := tmp_path / "mine.py").write_text("""
from gadgetry.solvers.registry import solver
from gadgetry.solvers.task import Outcome

@solver("pessimist", problems="SAT", kind="exact", guarantee="exact")
def pessimist(task):
    print("noise")
    return Outcome("no")
""")
    command = ["gadgetry", "audit", "pessimist", "--plugin", plugin, "--scale", "0.1", "--json"]
    done = subprocess.run([sys.executable, "-m", *command], capture_output=True)
    report = json.loads(done.stdout)
    assert (done.returncode, report["passed"], report["findings"][0]["verdict"]) == (1, False, "missed")


def test_an_unknown_solver_exits_2(cli):
    code, _, err = cli("audit", "kargr")
    assert code == 2 and "did you mean `karger`" in err
