"""Input as people have it."""

import datetime
import decimal
import gzip
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest


def test_parquet_columns_keep_their_values(parsed, engine):
    moment = datetime.datetime(2024, 5, 1, 12, 30, 0, 250)
    table = pa.table(
        {
            "id": pa.array([1, 2], pa.uint32()),
            "text": pa.array(["Go.", None], pa.large_string()),
            "kind": pa.array(["a", "a"]).dictionary_encode(),
            "nanos": pa.array([moment, None], pa.timestamp("ns")),
            "zoned": pa.array([moment, moment], pa.timestamp("us", "Europe/Paris")),
            "nested": pa.array([{"at": [moment]}, None], pa.struct([("at", pa.list_(pa.timestamp("ns", "UTC")))])),
            "ancient": [datetime.date(1, 1, 1), None],
            "price": [decimal.Decimal("1.50"), None],
            "pairs": pa.array([[("k", b"\xff")], []], pa.map_(pa.string(), pa.binary())),
        }
    )
    expected = [row | {"parse": status} for row, status in zip(table.to_pylist(), ("ok", "empty"))]
    assert parsed({"a.parquet": table}, "--engine", engine) == expected


def test_a_text_column_of_nothing_but_nulls(parsed, engine):
    assert parsed({"a.parquet": pa.table({"text": [None]})}, "--engine", engine) == [{"text": None, "parse": "empty"}]


def test_true_nanoseconds_lose_no_digit(cli, engine, tmp_path):
    pq.write_table(
        pa.table({"text": ["Go."], "at": pa.array([10**18 + 1], pa.timestamp("ns"))}), tmp_path / "in.parquet"
    )
    assert cli("parse", tmp_path / "in.parquet", tmp_path / "out", "--engine", engine).code == 0
    assert pq.read_table(tmp_path / "out")["at"].cast(pa.int64()).to_pylist() == [10**18 + 1]


@pytest.mark.parametrize("type_", [pa.binary(), pa.string()])
def test_invalid_utf8_is_kept_and_parsed(cli, engine, tmp_path, type_):
    pq.write_table(pa.table({"Text": pa.array([b"caf\xe9 ok"]).view(type_)}), tmp_path / "in.parquet")
    assert cli("parse", tmp_path / "in.parquet", tmp_path / "out", "--engine", engine).code == 0
    table = pq.read_table(tmp_path / "out")
    assert table["Text"].cast(pa.binary()).to_pylist() == [b"caf\xe9 ok"]
    assert [token["text"] for token in table["parse"][0].as_py()["sentences"][0]["tokens"]] == ["caf\ufffd", "ok"]


def test_globs_and_files_with_other_columns_or_no_rows(parsed, engine):
    files = {
        "k=1/a+b 1.parquet": pa.table({"text": ["A."]}),
        "k=2/a%20.parquet": pa.table({"text": pa.array(["B."]).dictionary_encode(), "extra": [7]}),
        "k=2/b.parquet": pa.table({"text": ["Not matched."]}),
        "k=3/a.parquet": pa.table({"text": pa.array([], pa.string())}),
    }
    assert parsed(files, "--engine", engine, path="k=*/a*") == [
        {"text": "A.", "extra": None, "k": 1, "parse": "ok"},
        {"text": "B.", "extra": 7, "k": 2, "parse": "ok"},
    ]
    assert parsed({}, "--engine", engine, path="k=3") == []


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-9], lambda data: data[:4] + b"\xff" * 60 + data[64:], lambda _: b""]
)
def test_a_corrupt_file_is_named(parsed, engine, tmp_path, damage):
    table = pa.table({"text": [f"Row {number}." for number in range(50)]})
    pq.write_table(table, tmp_path / "whole")
    outcome = parsed({"a.parquet": table, "b c.parquet": damage((tmp_path / "whole").read_bytes())}, "--engine", engine)
    assert outcome.startswith(f"1 chunkparse: cannot read {tmp_path}/in/b c.parquet")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "whole"]


def test_json_lines(parsed, engine):
    first = '\ufeff{"id": 1, "Text": "Café.", "day": "2024-01-02", "mixed": 1, "meta": {"a": 1}}\r\n\r\n'
    second = '{"id": 2.5, "Text": "A \\ud83d b", "mixed": "x", "meta": {"b": [true]}}\n{"id": 3, "Te\n'
    assert parsed({"a.jsonl": first, "b.jsonl.gz": gzip.compress(second.encode())}, "--engine", engine) == [
        {"id": 1, "Text": "Café.", "day": "2024-01-02", "mixed": "1", "meta": {"a": 1, "b": None}, "parse": "ok"},
        {"id": 2.5, "Text": "A \ufffd b", "day": None, "mixed": "x", "meta": {"a": None, "b": [True]}, "parse": "ok"},
        {"id": None, "Text": '{"id": 3, "Te', "day": None, "mixed": None, "meta": None, "parse": "error"},
    ]


CSV = 'id,text\n01,"Café, then\n""tea""."\n2,Go.\n'
ROWS = [{"id": "01", "text": 'Café, then\n"tea".', "parse": "ok"}, {"id": "2", "text": "Go.", "parse": "ok"}]
SAVED_AS = {
    "bom": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "gzip": gzip.compress(CSV.encode()),
    "semicolons": 'sep=;\r\nid;text\r\n01;"Café, then\n""tea""."\r\n2;Go.\r\n',
    "title and blanks": "Export of May,\n\n" + CSV.replace("\n2", "\n,\n\n2") + "\n",
    "old Mac": 'id,text\r01,"Café, then\n""tea""."\r2,Go.\r',
    "header": CSV.replace("id,text", " id , Text ,"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_csv_as_spreadsheets_save_it(parsed, form):
    assert parsed({"a.csv": SAVED_AS[form]}, "--engine=local") == ROWS


def test_a_code_page_must_be_named(parsed, engine):
    files = {"day=x/a.csv": CSV.encode("cp1252")}
    assert "a.csv is not UTF-8; name its encoding" in parsed(files, "--engine", engine)
    assert parsed(files, "--engine", engine, "--encoding=windows-1252") == [row | {"day": "x"} for row in ROWS]


def test_a_stray_byte_is_damage_and_a_double_byte_code_page_is_not(parsed, caplog):
    assert parsed({"a.csv": "text\ndéjà été".encode() + b"\xff"}, "--engine=local")[0]["text"] == "déjà été\ufffd"
    assert "a.csv has 1 byte outside UTF-8" in caplog.text
    assert "is not UTF-8" in parsed({"a.csv": "text\n等横环纠".encode("gbk")}, "--engine=local")


def test_a_ragged_row_spoils_only_itself_and_counts_toward_the_error_rate(parsed, tmp_path):
    files = {"a.csv": CSV + "3,Well, no quotes\n"}
    assert parsed(files, "--engine=local", "--max-error-rate=0.4") == [
        *ROWS,
        {"id": None, "text": "3,Well, no quotes", "parse": "error"},
    ]
    assert "a.csv:5: more cells" in json.loads((tmp_path / "out/_chunkparse.json").read_text())["run"]["problems"][0]
    for mode in ("overwrite", "incremental"):
        assert parsed({}, "--engine=local", "--max-error-rate=0.3", "--mode", mode).startswith("3 chunkparse: 1 of 3")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.csv": "id,body\n1,Go."}, "no header with a column 'text'; its first row has: id, body"),
        ({"a.csv": 'id,text\n1,"Go.\n2,On.\n'}, "a.csv:2: a quote is not closed"),
        ({"a.json": "id,text\n1,Go.\n"}, "is not JSON Lines"),
        ({"a.jsonl": '{"body": "Go."}'}, "unknown column 'text'; choose from: body"),
        ({"a.jsonl.gz": gzip.compress(b'{"text": "Go."}')[:-6]}, "a.jsonl.gz: broken gzip"),
        ({"a.csv": CSV, "b.jsonl": "{}"}, "mixes formats"),
    ],
)
def test_ambiguous_files_get_a_message(parsed, files, message):
    assert message in parsed(files, "--engine=local")


def test_text_files(parsed, engine):
    files = {
        "a.txt": "\ufeffOne.\r\n",
        "b/c.txt.gz": gzip.compress("Twö.".encode("utf-16")),
        "d.txt": "",
        "e.txt": b"caf\xe9",
    }
    assert parsed(files, "--engine", engine) == [
        {"path": "a.txt", "text": "One.\r\n", "parse": "ok"},
        {"path": "b/c.txt.gz", "text": "Twö.", "parse": "ok"},
        {"path": "d.txt", "text": "", "parse": "empty"},
        {"path": "e.txt", "text": "caf\ufffd", "parse": "error"},
    ]
