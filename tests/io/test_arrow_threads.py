"""Reading Parquet from a Python file starts none of Arrow's threads, which can abort a process that is exiting."""

import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

# Arrow starts its threads when it first needs them, so each reader gets a fresh process.
PROGRAM = """
import sys
import psutil
import pyarrow.parquet as pq
from chunkparse.io.formats.parquet import read_share
from chunkparse.io.results import read_table
from chunkparse.io.storage import LocalStorage
from chunkparse.output.single_file import _batches

storage, path = LocalStorage(), sys.argv[1]
before = psutil.Process().num_threads()
rows = {}
print(rows, psutil.Process().num_threads() - before)
"""


@pytest.fixture
def threads_started_by(tmp_path):
    pq.write_table(pa.table({"id": [1, 2, 3], "text": ["a", "b", "c"]}), tmp_path / "a.parquet")

    def count(expression):
        command = [sys.executable, "-c", PROGRAM.format(expression), (tmp_path / "a.parquet").as_uri()]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.stdout.startswith("3 "), done.stderr
        return int(done.stdout.split()[1])

    return count


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param("len(read_table(storage, path, 'result'))", id="a stored result"),
        pytest.param("sum(map(len, _batches(storage, [path])))", id="the parts of a single file"),
        pytest.param("sum(map(len, read_share(path, storage.open(path), ['id', 'text'])))", id="an input"),
    ],
)
def test_a_reader_keeps_to_its_thread(threads_started_by, rows):
    assert threads_started_by(rows) == 0


def test_pyarrows_own_reader_does_not(threads_started_by):
    assert threads_started_by("len(pq.read_table(storage.open(path)))") > 0
