import csv
import json


def test_each_public_instance_has_its_known_answer(cli, shared):
    with open(shared / "corpus" / "answers.csv") as table:
        rows = [row for row in csv.DictReader(table) if row["file"].startswith(("graphs/", "setcover/"))]
    rows = [row for row in rows if row["expected"] != "refused" and "Coloring" not in row["arguments"]]
    assert rows
    for row in rows:
        _, out, _ = cli("solve", shared / "corpus" / row["file"], "--json", *row["arguments"].split())
        (result,) = json.loads(out)["results"]
        assert str(result["value"] or result["answer"]) == row["expected"], row
        assert result["solver"].startswith("branch-and-")
