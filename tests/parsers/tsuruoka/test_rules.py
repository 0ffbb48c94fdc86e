import json
from collections import Counter

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from chunkparse.parsers.tsuruoka.rules import normalise
from tests.support import TINY

BANK = """(S (NP (NNS cats) (CC and) (NNP Rex)) (VP (VBD ran)) (. .))
(S (NP (PRP we)) (VP (VBZ runs) (NP (-NONE- *))) (. .))
"""


@pytest.mark.parametrize(
    ("symbols", "expected"),
    [
        ("DT JJS NNPS", "DT JJ NN"),
        ("`` PRP$ RBR '' VBZ :", "JJ RB VBP ,"),
        ("NP , NP : NP CC NP", "NP"),
        ("DT NN CC NNS", "DT NN"),
        ("NP , CC NP", "NP , CC NP"),
        ("NP CC VP", "NP CC VP"),
        (", , ,", ", , ,"),
    ],
)
def test_normalisation(symbols, expected):
    assert normalise(symbols.split()) == expected.split()


def dictionary(folder):
    return {(row["lhs"], row["rhs"]): row["count"] for row in pq.read_table(folder).to_pylist()}


def report(folder):
    return json.loads((folder / "_chunkparse.json").read_text())


def test_counts_growth_and_coverage(cli, engine, tmp_path):
    (tmp_path / "bank").write_text(BANK)
    (tmp_path / "dev").write_text("(S (NP (NN it)) (VP (VBD ran)) (. .)) (NP (DT a))")
    code, out, _ = cli(
        "rules", tmp_path / "bank", "--output", tmp_path / "out", "--dev", tmp_path / "dev", "--engine", engine
    )
    assert code == 0 and "normalised rules" in out
    assert dictionary(tmp_path / "out") == {("S", "NP VP ."): 2, ("NP", "NN"): 2, ("VP", "VBP"): 2}
    assert pq.read_table(tmp_path / "out")["format_version"].to_pylist() == [1] * 3
    assert report(tmp_path / "out")["growth"][-1] == {"sentences": 2, "raw": 5, "normalised": 3}
    assert report(tmp_path / "out")["coverage"] == {
        "raw": {"phrases": 50, "sentences": 0},
        "normalised": {"phrases": 75, "sentences": 50},
    }


def test_the_result_depends_on_neither_format_nor_partitioning(cli, engine, tmp_path):
    lines = TINY.read_text().splitlines()
    for folder in ("files", "parquet"):
        (tmp_path / folder).mkdir()
    for part in range(3):
        (tmp_path / "files" / f"{part}.mrg").write_text("\n".join(lines[part::3]))
        pq.write_table(pa.table({"tree": [*lines[part::3], None]}), tmp_path / "parquet" / f"{part}.parquet")
    assert cli("rules", TINY, "--output", tmp_path / "whole", "--no-normalise", "--engine=local").code == 0
    assert dictionary(tmp_path / "whole")["NP", "NNS CC NNS"] == 1
    for name in ("files", "parquet"):
        output = tmp_path / f"{name}.out"
        assert cli("rules", tmp_path / name, "--output", output, "--no-normalise", "--engine", engine).code == 0
        assert (dictionary(output), report(output)) == (dictionary(tmp_path / "whole"), report(tmp_path / "whole"))


def test_our_own_parsed_output(cli, engine, tmp_path):
    pq.write_table(pa.table({"text": ["The cat sat. The dog ran.", None]}), tmp_path / "in.parquet")
    assert cli("parse", tmp_path / "in.parquet", tmp_path / "parsed", "--engine=local").code == 0
    assert cli("rules", tmp_path / "parsed", "--output", tmp_path / "out", "--engine", engine).code == 0
    assert dictionary(tmp_path / "out") == Counter({("S", "NP VP ."): 2, ("NP", "DT NN"): 2, ("VP", "VBP"): 2})


def test_a_malformed_tree_stops_the_job_unless_skipped(cli, engine, tmp_path):
    (tmp_path / "my bank").write_text(BANK + "(S (NP oops no))\n" + BANK)
    command = ["rules", tmp_path / "my bank", "--output", tmp_path / "out", "--engine", engine]
    code, _, err = cli(*command)
    assert code == 1 and f"{tmp_path}/my bank:3: malformed" in err and "--skip-malformed" in err
    assert [path.name for path in tmp_path.iterdir()] == ["my bank"]
    assert cli(*command, "--skip-malformed").code == 0
    assert report(tmp_path / "out")["counts"] == {"trees": 4, "malformed": 1, "rules": 3}


def test_a_malformed_tree_in_parquet_is_reported_by_row(cli, engine, tmp_path):
    pq.write_table(pa.table({"t": ["(NP (NN a))", "(NP (NN a)"]}), tmp_path / "in.parquet")
    code, _, err = cli(
        "rules", tmp_path / "in.parquet", "--tree-column=t", "--output", tmp_path / "out", "--engine", engine
    )
    assert code == 1 and "in.parquet, row 2" in err
