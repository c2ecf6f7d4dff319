import shlex
import sys

import psutil
import pytest

from gadgetry.dsl.errors import GadgetryError
from gadgetry.experiments.compare import compare
from gadgetry.experiments.external import external_solver

PROGRAM = """
import itertools, sys
head, *lines = open(sys.argv[1]).read().splitlines()
clauses = [set(map(int, line.split())) for line in lines]
signs = [(x, -x) for x in range(1, int(head.split()[2]) + 1)]
model = next((m for m in itertools.product(*signs) if all(c.intersection(m) for c in clauses)), None)
if sys.argv[2:]:
    print(*(["SAT\\n", *model, 0] if model else ["UNSAT"]), file=open(sys.argv[2], "w"))
else:
    print("c hello\\ns " + ("SATISFIABLE" if model else "UNSATISFIABLE"))
    for literal in (*model, 0) if model else ():
        print("v", literal)
sys.exit(10 if model else 20)
"""


@pytest.mark.parametrize("arguments", ["", "{cnf} {model}"])
def test_a_program_is_a_checked_contender(formulas, tmp_path, arguments):
    (script := tmp_path / "my solver.py").write_text(PROGRAM)
    solver = external_solver("mine", f"{shlex.join([sys.executable, '-S', str(script)])} {arguments}")
    rows = compare(formulas[2:4], [], external=[solver]).rows
    assert [(r.outcome, r.answer, r.checked) for r in rows] == [
        ("solved", "yes", True),
        ("solved", "no", False),
    ]


@pytest.mark.parametrize(
    "script, outcome, note",
    [
        ("echo oops >&2; exit 3", "crash", "status 3 and no `s` line: oops"),
        ("echo s SATISFIABLE", "crash", "no assignment"),
        ("echo s UNKNOWN", "unknown", ""),
        ("echo s SATISFIABLE; echo v 0", "wrong", "rejects"),
    ],
)
def test_a_program_that_misbehaves_is_one_row(instance, script, outcome, note):
    solver = external_solver("mine", shlex.join(["sh", "-c", script]))
    (row,) = compare([instance("SAT { F = cnf { (x) } }")], [], external=[solver]).rows
    assert row.outcome == outcome and note in row.note


def test_a_timeout_ends_the_programs_children_too(formulas, tmp_path, wait_until):
    pids = tmp_path / "pids"
    script = f"sleep 300 & echo $! >> {shlex.quote(str(pids))}; wait"
    solver = external_solver("mine", shlex.join(["sh", "-c", script]))
    assert compare(formulas[:1], [], external=[solver], timeout=0.5).rows[0].outcome == "timeout"

    def running(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    wait_until(lambda: not any(map(running, map(int, pids.read_text().split()))))


@pytest.mark.parametrize("command", ["", "solver 'open"])
def test_a_command_that_cannot_be_read_is_refused(command):
    with pytest.raises(GadgetryError, match="command"):
        external_solver("mine", command)
