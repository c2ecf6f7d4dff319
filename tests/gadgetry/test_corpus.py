"""Every row of the corpus's answers.csv, through the command line."""

import csv
import json
from pathlib import Path

import pytest

ANSWERS = Path(__file__).resolve().parents[3] / "shared" / "corpus" / "answers.csv"
ROWS = list(csv.reader(ANSWERS.read_text().splitlines()))[1:] if ANSWERS.exists() else []
CAUSES = {
    "graphs/homer.col": "--drop-loops",
    "graphs/johnson8-2-4-complement.txt": "starts with `p`",
    "circuits/c17.bench": "--output",
    "circuits/s27.bench": "flip-flop",
    "lp/qjh.lp": "quadratic",
    "lp/semi-continuous.lp": "semi-continuous",
}


@pytest.mark.parametrize(("file", "arguments", "expected"), ROWS)
def test_answer(cli, shared, file, arguments, expected):
    code, out, err = cli("solve", shared / "corpus" / file, *arguments.split(), "--json", "--timeout", 60)
    if expected == "refused":
        assert code == 2
        assert CAUSES[file] in err
        assert f"{file}:" in err
        return
    assert code == 0, err
    (result,) = json.loads(out)["results"]
    if expected in ("yes", "no", "infeasible"):
        assert result["status" if expected == "infeasible" else "answer"] == expected
    else:
        assert result["value"] == pytest.approx(float(expected), rel=1e-6)
    assert result["checked"] or result["answer"] == "no"
