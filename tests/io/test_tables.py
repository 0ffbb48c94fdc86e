"""Folders whose metadata says which files count."""

import datetime
import json

import pyarrow as pa
import pytest
from deltalake import DeltaTable, write_deltalake

ROWS = pa.table({"id": [1, 2], "text": ["One.", "Two."], "lang": ["e n/ü", None]})
FIRST = {"id": 1, "text": "One.", "lang": "e n/ü", "parse": "ok"}


@pytest.fixture
def table(tmp_path):
    return tmp_path / "in"


def commit(table, version, *actions):
    (table / f"_delta_log/{version:020}.json").write_text("\n".join(map(json.dumps, actions)))


def test_deleted_rows_of_a_delta_table_stay_deleted(parsed, engine, table):
    write_deltalake(table, ROWS)
    DeltaTable(table).delete("id = 2")
    assert parsed({}, "--engine", engine) == [FIRST]


def test_a_table_is_followed_through_a_glob_and_below_the_input(parsed, table):
    write_deltalake(table / "t", ROWS)
    DeltaTable(table / "t").delete("id = 2")
    assert parsed({}) == parsed({}, path="t/*.parquet") == parsed({}, path="t/*") == parsed({}, "--limit=5") == [FIRST]


def test_checkpoints_partitions_and_added_columns(parsed, engine, table):
    write_deltalake(table, ROWS, partition_by=["lang"])
    DeltaTable(table).update({"text": "'Deux.'"}, predicate="id = 2")
    DeltaTable(table).create_checkpoint()
    day = datetime.date(2024, 5, 1)
    later = pa.table({"id": [3], "text": ["Three."], "lang": ["007"], "day": [day]})
    write_deltalake(table, later, mode="append", schema_mode="merge")
    for version in (0, 1):
        (table / f"_delta_log/{version:020}.json").unlink()
    assert parsed({}, "--engine", engine) == [
        FIRST | {"day": None},
        {"id": 2, "text": "Deux.", "lang": None, "day": None, "parse": "ok"},
        {"id": 3, "text": "Three.", "lang": "007", "day": day, "parse": "ok"},
    ]


def test_one_partition_of_a_table(parsed, table):
    write_deltalake(table, pa.table({"id": [1, 2, 3], "text": ["A.", "B.", "C."], "k": [7, 7, 8]}), partition_by=["k"])
    DeltaTable(table).delete("id = 2")
    assert parsed({}, path="k=7") == [{"id": 1, "text": "A.", "k": 7, "parse": "ok"}]


def test_an_incremental_run_follows_deletions_down_to_an_empty_table(parsed, table):
    write_deltalake(table, ROWS)
    assert len(parsed({}, "--mode=incremental")) == 2
    DeltaTable(table).delete("id = 2")
    assert parsed({}, "--mode=incremental") == [FIRST]
    DeltaTable(table).delete()
    assert parsed({}, "--mode=incremental") == parsed({}) == []


def test_beside_a_table_the_rows_of_an_archived_file_stay(parsed, table):
    write_deltalake(table / "t", ROWS)
    assert len(parsed({"a.parquet": pa.table({"id": [3], "text": ["Three."]})}, "--mode=incremental")) == 3
    (table / "a.parquet").unlink()
    DeltaTable(table / "t").delete("id = 2")
    assert [row["id"] for row in parsed({}, "--mode=incremental")] == [1, 3]


def test_what_cannot_be_honoured_is_refused_by_name(parsed, table):
    write_deltalake(table, ROWS)
    actions = [json.loads(line) for line in (table / f"_delta_log/{0:020}.json").read_text().splitlines()]
    add, metadata = (next(action[kind] for action in actions if kind in action) for kind in ("add", "metaData"))
    protocol = {"minReaderVersion": 3, "minWriterVersion": 7, "readerFeatures": ["deletionVectors"]}
    commit(table, 1, {"protocol": protocol})
    assert len(parsed({})) == 2  # allowed, but not in use
    commit(table, 2, {"add": add | {"deletionVector": {"storageType": "u", "cardinality": 1}}}, {"remove": add})
    assert "uses deletion vectors" in parsed({})
    commit(table, 2, {"metaData": metadata | {"configuration": {"delta.columnMapping.mode": "name"}}})
    assert "uses column mapping" in parsed({})
    commit(table, 2, {"protocol": protocol | {"readerFeatures": ["catalogManaged"]}})
    assert "uses the feature catalogManaged" in parsed({})
    commit(table, 2, {"add": add | {"path": "gone.parquet"}})
    assert "gone.parquet, which is not there" in parsed({})
    (table / f"_delta_log/{1:020}.json").unlink()
    assert "lacks version 1" in parsed({})


def test_a_streaming_sink_gives_only_committed_files_even_after_a_move(parsed, engine):
    def log(*names):
        return "\n".join(["v1", *(json.dumps({"path": f"s3a://old/sink/{name}", "action": "add"}) for name in names)])

    files = {f"k=1/{name}.parquet": pa.table({"text": [name]}) for name in ("a", "b c", "failed")}
    files |= {"_spark_metadata/9.compact": log("k=1/a.parquet"), "_spark_metadata/10": log("k=1/b%20c.parquet")}
    files |= {"_spark_metadata/8": log("k=1/a.parquet"), "_spark_metadata/.11.tmp": log("k=1/failed.parquet")}
    assert [(row["text"], row["k"]) for row in parsed(files, "--engine", engine)] == [("a", 1), ("b c", 1)]


@pytest.mark.parametrize("path", ["", "t", "t/data", "t/data/k=1", "t/data/*/*.parquet"])
def test_iceberg_is_refused(parsed, path):
    files = {"t/data/k=1/a.parquet": ROWS, "t/metadata/00001-ab.metadata.json": "{}"}
    assert "in/t is an Iceberg table" in parsed(files, path=path)


@pytest.mark.parametrize("path", ["", "t", "t/k=1", "t/*/*.parquet"])
def test_hudi_is_refused(parsed, path):
    files = {"t/k=1/a.parquet": ROWS, "t/k=1/.hoodie_partition_metadata": "", "t/.hoodie/hoodie.properties": ""}
    assert "in/t is a Hudi table" in parsed(files, path=path)
