import json
import signal
import sqlite3
import subprocess
from contextlib import closing

import psutil
import pytest

from gadgetry.dsl.errors import GadgetryError
from gadgetry.experiments.cases import family_cases
from gadgetry.experiments.compare import compare
from gadgetry.experiments.store import FORMAT


def query(folder, text):
    with closing(sqlite3.connect(folder / "results.sqlite")) as database:
        return database.execute(text).fetchall()


def ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_comparison_resumes_to_the_same_rows(how, tmp_path, gated, start, wait_until):
    def command(out):
        family = ["--family", "ksat", "n=6", "ratio=1,15", "--count", 3, "--repeat", 2, "--timeout", 200]
        return "gadgetry", "compare", *family, "--plugin", gated.plugin, "--solvers", "gated", "--out", out

    def rows(folder):
        return query(folder, "SELECT key, seed, outcome, answer, checked, oracle FROM runs ORDER BY key")

    out, whole = tmp_path / "out", tmp_path / "whole"
    # A shell's background jobs ignore Ctrl-C, and pass that on.
    heed = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    first = start(*command(out), stderr=subprocess.PIPE, text=True, **heed)
    wait_until(lambda: gated.waiting() and len(rows(out)) == 12)
    with pytest.raises(GadgetryError, match="another comparison is writing here"):
        compare(family_cases(["chain"]), ["pysat"], out=out)
    first.send_signal(how)
    complaint = first.communicate()[1]
    if how == signal.SIGINT:
        assert first.returncode == 130 and "the same command resumes" in complaint
    wait_until(lambda: ended(gated.waiting()[0][1]))
    kept, before = query(out, "SELECT key, seconds FROM runs"), gated.calls()

    gated.gate.touch()
    assert start(*command(out)).wait() == 0
    finished = {seed for seed, _, _, waited in before if not waited}
    resumed = {seed for seed, *_ in gated.calls()[len(before) :]}
    assert len(finished) == len(resumed) == 6 and not finished & resumed
    assert set(kept) < set(query(out, "SELECT key, seconds FROM runs"))
    if how == signal.SIGKILL:
        assert start(*command(whole)).wait() == 0
        assert rows(out) == rows(whole)


def test_only_new_runs_are_made(formulas, tmp_path):
    first = compare(formulas[:2], ["dpll"], out=tmp_path)
    again = compare(formulas[:2], ["dpll"], out=tmp_path)
    assert (first.reused, again.reused, again.rows) == (0, 2, first.rows)
    more = compare(formulas[:3], ["dpll", "pysat"], out=tmp_path)
    assert (more.reused, len(more.rows), len(query(tmp_path, "SELECT * FROM runs"))) == (4, 6, 6)


def test_a_changed_setting_or_instance_is_another_run(instance, tmp_path):
    yes, no = instance("SAT { F = cnf { (x) } }"), instance("SAT { F = cnf { (x) & (~x) } }")
    compare([yes], ["dpll"], out=tmp_path)
    assert compare([yes], ["dpll"], out=tmp_path, seed=1).reused == 0
    assert compare([yes], ["dpll"], out=tmp_path, timeout=3).reused == 0
    assert compare([no], ["dpll"], out=tmp_path).rows[0].answer == "no"
    assert compare([yes], ["dpll"], out=tmp_path).reused == 1


def test_the_store_records_its_format_seeds_and_versions(formulas, tmp_path):
    (row,) = compare(formulas[:1], ["pysat"], out=tmp_path, seed=5).rows
    ((seed, settings, versions),) = query(
        tmp_path, "SELECT seed, settings, versions FROM runs JOIN sessions ON session = id"
    )
    assert (seed, json.loads(settings)["seed"]) == (row.seed, 5)
    assert {"gadgetry", "python", "python-sat"} <= json.loads(versions).keys()
    assert query(tmp_path, "PRAGMA user_version") == [(FORMAT,)]


def test_files_that_it_cannot_read_are_refused_and_left_alone(formulas, tmp_path):
    newer, foreign, garbage = (tmp_path / name for name in ("newer", "foreign", "garbage"))
    compare(formulas[:1], ["pysat"], out=newer)
    query(newer, f"PRAGMA user_version = {FORMAT + 1}")
    foreign.mkdir()
    query(foreign, "CREATE TABLE recipes (name)")
    garbage.mkdir()
    (garbage / "results.sqlite").write_text("not a database, but precious" * 10)
    for folder, message in {
        newer: "upgrade Gadgetry",
        foreign: "does not hold",
        garbage: "cannot be read",
    }.items():
        before = (folder / "results.sqlite").read_bytes()
        with pytest.raises(GadgetryError, match=message):
            compare(formulas[:1], ["pysat"], out=folder)
        assert (folder / "results.sqlite").read_bytes() == before
    with pytest.raises(GadgetryError, match="it is a file"):
        compare(formulas[:1], ["pysat"], out=garbage / "results.sqlite")
