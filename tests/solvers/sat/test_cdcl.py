from gadgetry.solvers.sat import cdcl


def test_luby():
    assert [cdcl.luby(i) for i in range(1, 16)] == [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]


def test_a_proof_survives_restarts_and_deletions(ask, pigeonhole, monkeypatch):
    monkeypatch.setattr(cdcl, "_FIRST_CLEANING", 20)
    monkeypatch.setattr(cdcl, "_RESTART_UNIT", 5)
    result = ask("cdcl", pigeonhole(5))
    assert (result.answer, result.basis) == ("no", "evidence")
    lines = result.to_json()["evidence"]["proof"]
    assert lines[-1] == "0"
    assert any(line.startswith("d ") for line in lines)
    assert result.counters["restarts"] > 1


def test_it_agrees_with_pysat_at_the_threshold(ask, random_clauses, monkeypatch):
    monkeypatch.setattr(cdcl, "_FIRST_CLEANING", 10)
    monkeypatch.setattr(cdcl, "_RESTART_UNIT", 3)
    formulas = [random_clauses(seed, 50, 215, [3]) for seed in range(20)]
    answers = [ask("cdcl", F).answer for F in formulas]
    assert answers == [ask("pysat", F).answer for F in formulas]
    assert set(answers) == {"yes", "no"}
