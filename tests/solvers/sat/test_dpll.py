from gadgetry.solvers.sat import dpll


def test_the_search_tree_is_a_proof(ask, pigeonhole):
    result = ask("dpll", pigeonhole(5))
    assert (result.answer, result.basis) == ("no", "evidence")
    assert result.counters["conflicts"] == result.counters["decisions"] + 1


def test_units_and_pure_literals_need_no_decision(ask):
    result = ask("dpll", [[1], [-1, 2], [-2, 3, 4], [3, -4, 5]])
    assert (result.answer, result.counters["decisions"]) == ("yes", 0)


def test_a_proof_too_long_to_keep_leaves_the_no_on_its_word(ask, pigeonhole, monkeypatch):
    monkeypatch.setattr(dpll, "_LONGEST_PROOF", 5)
    result = ask("dpll", pigeonhole(4))
    assert (result.answer, result.basis) == ("no", "solver")
    assert "dropped" in result.notes[0]
