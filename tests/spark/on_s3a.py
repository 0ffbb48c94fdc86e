"""Jobs through Hadoop's real S3A, against a local server that refuses chosen requests. test_s3a.py runs these."""

import gzip
import itertools
import json
from collections import Counter

import pyarrow as pa
import pytest
from pyspark.sql import SparkSession

from benchmarks.s3a import ROOT, cost_of_parsing, spark_on_s3a
from chunkparse.io.footers import table_in
from tests.io.crawls import conversions
from tests.jobs.triples import table, triple
from tests.spark.support import configured

FILES = 40
FEW_RETRIES = ("attempts.maximum", "retry.limit", "retry.throttle.limit", "retry.interval", "retry.throttle.interval")


@pytest.fixture(scope="module")
def store():
    with spark_on_s3a(**{f"spark.hadoop.fs.s3a.{key}": "1" for key in FEW_RETRIES}) as store:
        yield store


@pytest.fixture(autouse=True)
def without_faults(store):
    store.refuses = store.throttles = lambda each: False


def put(store, folder, *ids):
    for number in ids:
        store.put_table(f"{folder}/in/{number}: é.parquet", pa.table({"id": [number], "text": ["It rains."]}))


def parts(store, folder):
    return [key for key in store.below(f"{folder}/out/") if key.endswith(".parquet")]


def ids(store, folder):
    return sorted(n for key in parts(store, folder) for n in table_in(store.get(key))["id"].to_pylist())


def is_marked(store, folder):
    return f"{folder}/out/_SUCCESS" in store.below(f"{folder}/out/")


@pytest.fixture
def a_part_for_each_file(store):
    with configured(SparkSession.getActiveSession(), {"spark.sql.files.maxPartitionBytes": "4k"}):
        yield


def test_overwriting_loses_nothing_to_a_failed_copy_or_delete(store, cli, a_part_for_each_file):
    command = ["parse", f"{ROOT}/a/in", f"{ROOT}/a/out", "--mode=overwrite"]
    put(store, "a", 1, 2)
    assert cli(*command).code == 0
    put(store, "a", 3)

    copies = itertools.count()
    store.refuses = lambda each: each.method == "COPY" and each.key.startswith("a/out/part-") and next(copies) == 1
    code, _, err = cli(*command)
    assert code == 5 and "Refused by the test" in err, err
    assert is_marked(store, "a") and ids(store, "a") == [1, 2]

    old = parts(store, "a")
    store.requests.clear()
    store.refuses = lambda each: each.method == "DELETE" and each.key in old
    assert cli(*command).code == 5
    assert not is_marked(store, "a") and ids(store, "a") == [1, 1, 2, 2, 3]
    assert not any(
        each.method == "PUT" and each.key.endswith(".staged") for each in store.requests
    )  # nothing is parsed again
    put(store, "a", 4)

    def is_delete_of_a_moved_part(each):
        return each.method == "DELETE" and each.key.endswith(".staged")

    store.refuses = is_delete_of_a_moved_part
    store.requests.clear()
    code, _, err = cli(*command)
    assert code == 0 and any(map(is_delete_of_a_moved_part, store.requests)), err
    assert is_marked(store, "a") and ids(store, "a") == [1, 2, 3, 4]


def test_few_requests_one_copy_and_the_markers_last(store):
    store.refuses = lambda each: each.method == "PUT" and not each.key.startswith(("b/in/", "b/out/"))
    put(store, "b", *range(FILES))
    requests = cost_of_parsing(store, "b", "--mode=incremental")
    made = list(store.requests)
    assert sum(each.key.startswith("b/in/") for each in made) <= 4 * FILES + 5  # and listing the folder
    assert requests["COPY"] == len(parts(store, "b"))
    in_view = [each.key for each in made if each.method in ("PUT", "COPY") and "/.chunkparse" not in each.key]
    assert [key for key in in_view if not key.endswith("/")][-2:] == ["b/out/_chunkparse.json", "b/out/_SUCCESS"]
    assert ids(store, "b") == list(range(FILES)) and not store.below("b/out/.chunkparse")
    assert json.loads(store.get("b/out/_chunkparse.json"))["run"]["writer"] == "piped"

    cost_of_parsing(store, "b", "--mode=incremental")
    assert not any(each.key.endswith(".parquet") for each in store.requests)
    assert not any(each.method == "PUT" and "state" in each.key for each in store.requests)


def test_the_driver_makes_no_request_for_an_input_file_or_a_part(store):
    put(store, "c", *range(FILES))
    for _ in range(2):  # the second run also removes the parts of the first
        requests = cost_of_parsing(store, "c", "--mode=overwrite", "--partition-by=id")
        own = [each for each in store.requests if each.is_drivers and each.method != "LIST"]
        assert own and requests["COPY"] == FILES and not any(".parquet" in each.key for each in own)


def test_a_file_with_its_old_etag_is_not_parsed_again(store):
    store.put("d/in/a.wet", conversions(2))
    cost_of_parsing(store, "d", "--mode=incremental")
    state = json.loads(store.get("d/out/_chunkparse_state.json"))
    state["files"]["a.wet"][1] -= 5000  # as if it had been uploaded again since
    store.put("d/out/_chunkparse_state.json", json.dumps(state).encode())
    cost_of_parsing(store, "d", "--mode=incremental")
    assert not any(each.key.endswith(".wet") for each in store.requests)


def test_throttling_is_waited_out_and_a_denial_is_never_damage(store, cli):
    command = ["parse", f"{ROOT}/e/in", f"{ROOT}/e/out", "--skip-damaged", "--mode=overwrite"]
    for number in range(2):
        store.put(f"e/in/{number}.wet.gz", gzip.compress(conversions(3, 3 * number)))
    seen = Counter()

    def at_first(each):
        seen[each] += 1
        return each.key.endswith((".gz", ".staged", ".parquet")) and each.method != "HEAD" and seen[each] <= 4

    store.throttles = at_first
    code, _, err = cli(*command)
    store.throttles = lambda each: False
    assert code == 0 and len(ids(store, "e")) == 6, err
    store.refuses = lambda each: each.method == "GET" and each.key.endswith("1.wet.gz")
    code, _, err = cli(*command)
    assert code == 5 and "1.wet.gz" in err and "damaged" not in err, err


def test_facts_as_a_folder_and_as_a_file_that_replaces_another(store, cli):
    store.put_table("g/in/a.parquet", table([triple(), triple(tail="at noon")]))
    store.put("g/out.jsonl", b"")
    for output in ("out", "out.jsonl"):
        code, _, err = cli("facts", f"{ROOT}/g/in", f"{ROOT}/g/{output}", "--mode=overwrite")
        assert code == 0, err
    (part,) = parts(store, "g")
    (fact,) = table_in(store.get(part)).to_pylist()
    assert fact == json.loads(store.get("g/out.jsonl")) and fact["wordings"] == 2
    assert is_marked(store, "g") and not store.below("g/.out")


def test_a_commit_protocol_makes_no_difference(store, cli):
    put(store, "f", 1, 2)
    protocol = "org.apache.spark.internal.io.HadoopMapReduceCommitProtocol"  # not one that we know
    settings = {"fs.s3a.committer.name": "magic", "spark.sql.sources.commitProtocolClass": protocol}
    with configured(SparkSession.getActiveSession(), settings):
        code, _, err = cli("parse", f"{ROOT}/f/in", f"{ROOT}/f/out")
    assert code == 0 and ids(store, "f") == [1, 2], err
    assert json.loads(store.get("f/out/_chunkparse.json"))["run"]["writer"] == "piped"


@pytest.mark.parametrize("writer", ["piped", "spark"])
def test_a_task_that_makes_its_own_connector_can_write(store, cli, writer, tmp_path):
    """As on any executor. In local mode, tasks otherwise find the driver's, with its buffers set up."""
    put(store, writer, 1)
    settings = {
        "fs.s3a.impl.disable.cache": "true",
        "fs.s3a.buffer.dir": str(tmp_path),
        "spark.chunkparse.writer": writer,
    }
    with configured(SparkSession.getActiveSession(), settings):
        code, _, err = cli("parse", f"{ROOT}/{writer}/in", f"{ROOT}/{writer}/out")
    assert code == 0 and ids(store, writer) == [1], err
