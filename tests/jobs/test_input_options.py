"""What people reach for on `parse`: a limit, fewer columns, several inputs, partitions, and honest exit codes."""

import gzip
import json
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.support import ROOT


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(path, ids, **more):
    rows = [{"id": id_, "text": f"Row {id_}.", **more} for id_ in ids]
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".parquet":
        pq.write_table(pa.Table.from_pylist(rows), path, row_group_size=2)
    else:
        path.write_text("".join(json.dumps(row) + "\n" for row in rows))


def rows(path, *columns):
    return sorted(tuple(row.values()) for row in pq.read_table(path, columns=list(columns)).to_pylist())


@pytest.mark.parametrize("kind", ["parquet", "jsonl"])
def test_a_limit_takes_the_first_rows_and_opens_no_later_file(cli, engine, tmp_path, kind):
    write(tmp_path / f"in/k=1/a.{kind}", range(3))
    write(tmp_path / f"in/k=2/b.{kind}", range(3, 9))
    (tmp_path / f"in/k=2/c.{kind}").write_bytes(gzip.compress(b"broken")[:-5])
    assert cli("parse", tmp_path / "in", tmp_path / "out", "--limit=5", "--engine", engine).code == 0
    assert rows("out", "id", "k") == [(0, 1), (1, 1), (2, 1), (3, 2), (4, 2)]


def test_a_limit_stops_within_a_file(cli, tmp_path):
    lines = "".join(json.dumps({"text": f"Row {number}."}) + "\n" for number in range(50_000))
    (tmp_path / "a.jsonl.gz").write_bytes(gzip.compress(lines.encode(), 1)[:-100])
    assert "1 document (1 ok)" in cli("parse", "a.jsonl.gz", "out", "--limit=1", "--engine=local").err


def test_a_limited_output_is_never_taken_for_a_finished_one(cli, refused, tmp_path):
    write(tmp_path / "a.jsonl", range(3))
    assert "--limit" in refused("parse", "a.jsonl", "out", "--limit=1", "--mode=incremental", "--engine=local")
    assert cli("parse", "a.jsonl", "out", "--limit=1", "--engine=local").code == 0
    assert "--mode overwrite" in refused("parse", "a.jsonl", "out", "--mode=incremental", "--engine=local")


def test_keep(cli, refused, engine, tmp_path):
    write(tmp_path / "a.parquet", [1], url="u", parse="taken", html="<p>")
    arguments = "parse", tmp_path / "a.parquet", tmp_path / "out", "--engine", engine
    assert "unknown column 'ur'" in refused(*arguments, "--keep=ur")
    assert cli(*arguments, "--keep=url,id").code == 0
    (row,) = pq.read_table("out").to_pylist()
    assert (list(row), row["parse"]["status"]) == (["url", "id", "parse"], "ok")


def test_several_inputs_that_overlap_give_each_row_once(cli, engine, tmp_path):
    write(tmp_path / "a/lang=en/x.jsonl", [1])
    write(tmp_path / "b/y.jsonl", [2])
    write(tmp_path / "c/z.jsonl", [3])
    inputs = (tmp_path / name for name in ("a", "b/*.jsonl", "b/y.jsonl"))
    assert cli("parse", *inputs, tmp_path / "out", "--engine", engine).code == 0
    assert rows("out", "id", "lang") == [(1, "en"), (2, None)]


def test_a_forgotten_output_does_not_cost_the_last_input(refused, tmp_path):
    for name in ("a/x.parquet", "b/y.parquet"):
        write(tmp_path / name, [1])
    for last in ("b", "b/y.parquet"):
        refused("parse", "a", last, "--mode=overwrite", "--engine=local")
    assert rows("b", "id") == [(1,)]


def test_partition_by(cli, tmp_path):
    write(tmp_path / "in/a.jsonl", [1, 2], lang="en")
    write(tmp_path / "in/b.jsonl", [3], lang="de")
    assert cli("parse", "in", "out", "--partition-by=lang", "--engine=local").code == 0
    assert (rows("out/lang=en", "id"), rows("out/lang=de", "id")) == ([(1,), (2,)], [(3,)])


def test_a_run_in_which_every_document_fails(cli, engine, tmp_path):
    (tmp_path / "a.csv").write_text("id,text\n1,Well, no\n2,Quotes, here\n")
    arguments = "parse", tmp_path / "a.csv", tmp_path / "out", "--mode=overwrite", "--engine", engine
    code, _, err = cli(*arguments)
    assert code == 3
    assert f"every document failed; the first cause: {tmp_path}/a.csv:2: more cells" in err.splitlines()[-1]
    assert cli(*arguments, "--max-error-rate=1").code == 0


def test_tags_that_never_fit_are_given_as_the_cause(cli):
    pq.write_table(pa.table({"words": [["Go", "."]], "tags": [["VB"]]}), "a.parquet")
    code, _, err = cli("parse", "a.parquet", "out", "--tokens-column=words", "--tags-column=tags", "--engine=local")
    assert code == 3 and "one tag for each token" in err.splitlines()[-1]


def test_text_says_what_to_type_instead(refused, tmp_path):
    write(tmp_path / "corpus.jsonl", [1])
    assert refused("text", "The soup is cold.").endswith("echo 'The soup is cold.' | chunkparse text")
    assert refused("text", "Far too long. " * 50).endswith('echo "..." | chunkparse text')
    assert refused("text", "corpus.jsonl").endswith("chunkparse parse corpus.jsonl OUTPUT")
    assert "does not exist" in refused("text", "my notes.txt")


def test_the_dataframe_function_takes_a_nested_column(spark):
    from chunkparse.spark import parse

    frame = spark.createDataFrame([(("Go on.",),), (None,)], "doc struct<text: string>")
    assert sorted(row[0] for row in parse(frame, "doc.text").select("parse.status").collect()) == ["empty", "ok"]


def test_spark_starts_without_a_word(java):
    program = (
        "from chunkparse.engines.interface import EngineChoice; from chunkparse.spark.session import start_session; "
        "import time; start_session(EngineChoice(master='local[1]'))._jvm.System.err.println('heard'); time.sleep(0.3)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True, cwd=ROOT)
    assert [line for line in done.stderr.splitlines() if not line.startswith("Picked up ")] == ["heard"]
