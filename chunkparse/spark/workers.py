"""What runs in Spark's Python workers."""

import functools
import os
import pickle
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
from pyspark import Accumulator, AccumulatorParam, Broadcast, TaskContext
from threadpoolctl import threadpool_limits

from chunkparse.engines.ledger import Ledger
from chunkparse.engines.transform import traced
from chunkparse.io.corpus import by_file

Batches = Iterator[pa.RecordBatch]
_JOINED_BYTES = 1 << 20
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
Ledgers = dict[int, Ledger]


class ByPartition(AccumulatorParam[dict[int, Any]]):
    """Spark may apply a retried task's update twice. Keyed by partition, the second replaces the first."""

    def zero(self, value: dict[int, Any]) -> dict[int, Any]:
        return {}

    def addInPlace(self, value1: dict[int, Any], value2: dict[int, Any]) -> dict[int, Any]:
        value1.update(value2)
        return value1


@functools.cache
def use_one_thread() -> None:
    """Spark gives a task one core. The variables reach libraries that are not loaded yet."""
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    threadpool_limits(1)
    pa.set_cpu_count(1)
    pa.set_memory_pool(pa.system_memory_pool())  # so that numpy can reuse what Arrow frees


def this_partition() -> int:
    context = TaskContext.get()
    return context.partitionId() if context else 0


def transform_batches(transform: Broadcast[Any], batches: Batches) -> Iterator[list[pa.Array]]:
    """A worker keeps a broadcast's value between tasks, so it builds the model once."""
    for batch in batches:
        yield from transform.value(batch, Counter())


def trace_batches(
    transform: Broadcast[Any], schema: pa.Schema, ledgers: Accumulator[Ledgers], batches: Batches
) -> Iterator[list[pa.Array]]:
    """The same, with an account of the partition's rows. Its part has no name yet."""
    ledger = Ledger()
    for path, columns in traced(transform.value, schema, batches, ledger):
        ledger.add_rows("", path, len(columns[0]))
        yield columns
        del columns
    ledgers.add({this_partition(): ledger})


def decode_batches(decoder: Broadcast[Any], file_position: int, batches: Batches) -> Iterator[list[pa.Array]]:
    """Small batches are joined, since each costs the JVM a fixed time."""
    waiting: list[pa.RecordBatch] = []
    size = 0
    for path, rows in (pair for batch in batches for pair in by_file(batch, file_position)):
        for decoded in decoder.value(path, rows):
            waiting.append(decoded)
            if (size := size + decoded.nbytes) >= _JOINED_BYTES:
                yield [column.combine_chunks() for column in pa.Table.from_batches(waiting).columns]
                waiting, size = [], 0
    if waiting:
        yield [column.combine_chunks() for column in pa.Table.from_batches(waiting).columns]


def read_batches(reader: Broadcast[Any], batches: Batches) -> Iterator[list[pa.Array]]:
    for result in reader.value(batches):
        yield [pa.array([pickle.dumps(result)])]
