"""What runs in Spark's Python workers."""

import functools
import os
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
from pyspark import Accumulator, AccumulatorParam, Broadcast, TaskContext
from threadpoolctl import threadpool_limits

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
PartitionCounts = dict[int, Counter[str]]


class ByPartition(AccumulatorParam[PartitionCounts]):
    """Spark may apply a retried task's update twice. Keyed by partition, the second replaces the first."""

    def zero(self, value: PartitionCounts) -> PartitionCounts:
        return {}

    def addInPlace(self, value1: PartitionCounts, value2: PartitionCounts) -> PartitionCounts:
        value1.update(value2)
        return value1


@functools.cache
def use_one_thread() -> None:
    """Spark gives a task one core. The variables reach libraries that are not loaded yet."""
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    threadpool_limits(1)
    pa.set_cpu_count(1)


def transform_batches(
    transform: Broadcast[Any],
    names: list[str],
    totals: Accumulator[PartitionCounts] | None,
    batches: Iterator[pa.RecordBatch],
) -> Iterator[pa.RecordBatch]:
    """A worker keeps a broadcast's value between tasks, so it builds the model once."""
    use_one_thread()
    counts: Counter[str] = Counter()
    for batch in batches:
        for columns in transform.value(batch, counts):
            yield pa.RecordBatch.from_arrays(columns, names=names)
    context = TaskContext.get()
    if totals is not None and context is not None:
        totals.add({context.partitionId(): counts})
