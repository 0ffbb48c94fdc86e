"""Paths that only Spark's file systems can open, and input that Spark would not spread by itself."""

import datetime
import json
import shutil

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from chunkparse.models.store import SHIPPED
from tests.support import TINY


@pytest.fixture
def remote(spark, tmp_path):
    """The URI of tmp_path under a scheme that Python cannot open."""
    name = f"mount{abs(hash(tmp_path))}"
    spark.sparkContext._jsc.hadoopConfiguration().set(f"fs.viewfs.mounttable.{name}.link./data", tmp_path.as_uri())
    return f"viewfs://{name}/data"


def test_input_model_output_and_state_by_uri(cli, refused, remote, tmp_path):
    shutil.copytree(SHIPPED / "en-fast", tmp_path / "model")
    (tmp_path / "in" / "k=1").mkdir(parents=True)
    command = ["parse", f"{remote}/in", f"{remote}/out", "--model", f"{remote}/model", "--mode=incremental"]
    moment = datetime.datetime(2024, 5, 1)
    for name, text in (("a", "One."), ("b", "Two."), ("a", "She changed it.")):
        table = pa.table({"text": [text], "at": pa.array([moment], pa.timestamp("ns"))})
        pq.write_table(table, tmp_path / "in" / "k=1" / f"{name} x.parquet")
        assert cli(*command).code == 0
    rows = pq.read_table(tmp_path / "out", columns=["text", "at", "k"]).sort_by("text").to_pylist()
    assert rows == [{"text": text, "at": moment, "k": 1} for text in ("She changed it.", "Two.")]
    assert cli("extract", f"{remote}/out", f"{remote}/triples", "--triples").code == 0
    assert pq.read_table(tmp_path / "triples")["object"].to_pylist() == ["it"]
    assert "does not exist" in refused("parse", f"{remote}/absent", f"{remote}/other")
    assert "only Spark can reach" in refused(*command, "--engine=local")


def test_treebanks_dictionaries_and_trained_models_by_uri(cli, remote, tmp_path):
    shutil.copy(TINY, tmp_path / "bank.mrg")
    bank, options = (
        f"{remote}/bank.mrg",
        ["--set=tagger.clusters=", "--set=tagger.folds=2", f"--set=rules={remote}/rules"],
    )
    assert cli("rules", bank, "--dev", bank, "--output", f"{remote}/rules").code == 0
    assert cli("train", "tsuruoka", "--data", bank, "--dev", bank, "--output", f"{remote}/model", *options).code == 0
    assert json.loads(cli("evaluate", bank, "--model", f"{remote}/model", "--json").out)["sentences"] == 12


def test_one_row_group_is_shared_out_and_tiny_files_are_joined(cli, spark, tmp_path):
    texts = [" ".join(f"w{row * word}" for word in range(100)) for row in range(400)]
    pq.write_table(pa.table({"text": texts}), tmp_path / "one.parquet")
    (tmp_path / "tiny").mkdir()
    for number in range(200):
        pq.write_table(pa.table({"text": ["Go."]}), tmp_path / "tiny" / f"{number}.parquet")
    for name, rows in (("one.parquet", [200, 200]), ("tiny", [100, 100])):
        assert cli("parse", tmp_path / name, tmp_path / "out", "--mode=overwrite").code == 0
        sizes = [pq.read_metadata(file).num_rows for file in (tmp_path / "out").glob("*.parquet")]
        assert sizes == pytest.approx(rows, abs=2)


@pytest.mark.parametrize("name", ["laptop", "cluster"])
def test_the_shipped_configurations_are_read(cli, name, tmp_path):
    pq.write_table(pa.table({"text": ["Go."]}), tmp_path / "in.parquet")
    assert cli("parse", tmp_path / "in.parquet", tmp_path / "out", "--engine=local", "--config", name).code == 0
