"""Parquet that the workers encode must be what Spark's own writer would have meant."""

import datetime
import decimal
import io

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from chunkparse.errors import EngineFailure
from chunkparse.io import writing
from chunkparse.io.storage import LocalStorage
from chunkparse.spark.encoding import Encoder, _name_as_parquet

ENCODER = Encoder(pa.schema([("n", pa.int64())]), "snappy")
TYPES = "a decimal(9,2), b timestamp, c timestamp_ntz, d map<string,array<int>>, e binary, f interval day to second"


def test_pieces_come_as_row_groups_fill_and_join_into_a_file(monkeypatch):
    monkeypatch.setattr(writing, "_ROW_GROUP_BYTES", 4000)
    pieces = list(ENCODER.pieces([pa.array(range(start, start + 500))] for start in range(0, 5000, 500)))
    assert len(pieces) >= 10
    assert pq.read_table(io.BytesIO(b"".join(piece + b"1" for piece in pieces)))["n"].to_pylist() == list(range(5000))


def test_a_file_of_the_wrong_length_is_never_published(tmp_path):
    (tmp_path / "part-00000-x.txt").write_bytes(b"PAR1")
    with pytest.raises(EngineFailure, match="not as long"):
        _name_as_parquet(LocalStorage(), str(tmp_path), ENCODER, {0: 5})


def test_both_writers_give_the_same_rows_and_types_and_follow_the_settings(cli, spark, tmp_path):
    then = datetime.datetime(2020, 1, 2, 3, 4, 5, 6)
    row = "Go.", decimal.Decimal("1.25"), then, then, {"k": [1, None]}, b"\xff1\n", datetime.timedelta(1, 2)
    spark.createDataFrame([row], f"text string, {TYPES}").coalesce(1).write.parquet(str(tmp_path / "in"))
    settings = {"ours": {"spark.sql.parquet.compression.codec": "zstd"}, "sparks": {"parquet.block.size": "1000000"}}
    for name, chosen in settings.items():
        ((key, value),) = chosen.items()
        spark.conf.set(key, value)
        try:
            assert cli("parse", tmp_path / "in", tmp_path / name, "--engine=spark").code == 0
        finally:
            spark.conf.unset(key)
    ours, sparks = (spark.read.parquet(str(tmp_path / name)) for name in settings)
    assert (ours.schema, ours.collect()) == (sparks.schema, sparks.collect())
    ours, sparks = (pq.read_metadata(*(tmp_path / name).glob("part-*.parquet")) for name in settings)
    assert (ours.created_by[:11], sparks.created_by[:10]) == ("parquet-cpp", "parquet-mr")
    assert ours.row_group(0).column(0).compression == "ZSTD"
    assert not any((tmp_path / "ours").glob("*.txt*"))
