import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from benchmarks.gold import as_results, extracted
from chunkparse import ChunkparseError
from chunkparse.extraction.phrases import Phrases
from chunkparse.trees.penn import parse_trees
from tests.support import ROOT

TEXTS = ["I 💙 Köln. The captain of\nthe ferry waved.", None, "She likes tea."]
WAYS = {
    "phrases": (
        ["--phrases", "--label=NP,PP", "--min-confidence=0.2"],
        {"labels": ["NP", "PP"], "min_confidence": 0.2},
    ),
    "triples": (["--triples"], {}),
    "pattern": (["--pattern", "S < NP=who"], {"pattern": "S < NP=who"}),
}


@pytest.fixture
def parsed(cli, tmp_path):
    pq.write_table(pa.table({"id": [0, 1, 2], "body": TEXTS, "lang": ["en"] * 3}), tmp_path / "in.parquet")
    options = ["--text-column=body", "--output-column=p", "--engine=local"]
    assert cli("parse", tmp_path / "in.parquet", tmp_path / "parsed", *options).code == 0
    return tmp_path / "parsed"


def by_document(parser, way):
    documents = enumerate(parser.parse_many(TEXTS))
    rows = [
        {"id": number, "lang": "en"} | row
        for number, each in documents
        for row in getattr(each, f"extract_{way}")(**WAYS[way][1])
    ]
    assert {row["id"] for row in rows} == {0, 2}
    return rows


@pytest.mark.parametrize("way", WAYS)
def test_the_job_gives_the_rows_of_the_method(cli, parser, parsed, engine, tmp_path, way):
    assert cli("extract", parsed, tmp_path / "out", *WAYS[way][0], "--engine", engine).code == 0
    assert pq.read_table(tmp_path / "out").to_pylist() == by_document(parser, way)


@pytest.mark.parametrize("way", WAYS)
def test_so_does_the_dataframe_function(spark, parser, parsed, way):
    import chunkparse.spark

    frame = getattr(chunkparse.spark, f"extract_{way}")(
        spark.read.parquet(str(parsed)), text_column="body", **WAYS[way][1]
    )
    assert [row.asDict() for row in frame.collect()] == by_document(parser, way)


def test_phrases_are_as_typed(parser):
    rows = parser.parse(TEXTS[0]).extract_phrases(labels="NP", scope="maximal")
    assert all(TEXTS[0][row["start"] : row["end"]] == row["text"] for row in rows)
    assert [rows[-1][key] for key in ("sentence", "text", "head", "function")] == [
        1,
        "The captain of\nthe ferry",
        "captain",
        "SBJ",
    ]


@pytest.mark.parametrize(
    ("labels", "scope", "texts"),
    [
        (("NP",), "base", ["a", "b"]),
        (("NP",), "maximal", ["a of b"]),
        ((), "base", ["a", "b", "ran"]),
        ((), "maximal", ["a of b ran"]),
    ],
)
def test_scopes(labels, scope, texts):
    results = as_results(list(parse_trees("(S (NP (NP (NN a)) (PP (IN of) (NP (NN b)))) (VP (VBD ran)))")))
    assert [row["text"] for row in extracted(Phrases(labels, scope=scope), results)] == texts


def test_parsed_tokens_and_chosen_columns(cli, refused, tmp_path):
    pq.write_table(pa.table({"id": [1], "label": ["x"], "words": [["The", "cat", "sat"]]}), tmp_path / "in.parquet")
    assert (
        cli("parse", tmp_path / "in.parquet", tmp_path / "parsed", "--tokens-column=words", "--engine=local").code == 0
    )
    command = ["extract", tmp_path / "parsed", tmp_path / "out", "--phrases", "--label=NP", "--engine=local"]
    assert "already has a column 'label'; name the columns" in refused(*command)
    assert cli(*command, "--keep=id").code == 0
    (row,) = pq.read_table(tmp_path / "out").to_pylist()
    assert (list(row)[:3], row["text"]) == (["id", "sentence", "label"], "The cat")


def test_mistakes(cli, refused, parsed, tmp_path):
    code, _, err = cli("extract", parsed, tmp_path / "out", "--pattern", "NP < )")
    assert code == 1 and err.endswith("\n  NP < )\n       ^\n")
    assert "Give one of" in refused("extract", parsed, tmp_path / "out")
    assert "no column of parses" in refused(
        "extract", tmp_path / "in.parquet", tmp_path / "out", "--triples", "--engine=local"
    )
    assert "not the one that was parsed" in refused(
        "extract", parsed, tmp_path / "out", "--triples", "--text-column=lang", "--engine=local"
    )
    assert not (tmp_path / "out").exists()


def test_an_edited_tree_is_refused_and_not_followed(parser):
    results = parser.parse_arrow(pa.array(["The cat sat."]))
    rows = results.to_pylist()
    rows[0]["sentences"][0]["phrases"][1]["last"] = 10**6
    with pytest.raises(ChunkparseError, match="did not write"):
        extracted(Phrases(), pa.array(rows, results.type))


def test_the_worked_example(java, tmp_path):
    printed = subprocess.check_output([sys.executable, ROOT / "examples/triples.py"], cwd=tmp_path, text=True)
    assert "The council" in printed and "a new ferry terminal" in printed
