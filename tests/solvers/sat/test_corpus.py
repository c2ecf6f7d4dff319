import csv
import json


def test_each_public_formula_has_its_known_answer(cli, shared):
    with open(shared / "corpus" / "answers.csv") as table:
        rows = [row for row in csv.DictReader(table) if row["file"].startswith("cnf/")]
    assert rows
    for row in rows:
        for choice in ([], ["--solver", "cdcl"]):
            _, out, _ = cli("solve", shared / "corpus" / row["file"], "--json", *choice)
            (result,) = json.loads(out)["results"]
            assert result["answer"] == row["expected"], row
            assert result["checked"] or not choice, row
