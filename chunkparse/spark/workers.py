"""What runs in Spark's Python workers."""

import functools
import os
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
from pyspark import AccumulatorParam, TaskContext
from threadpoolctl import threadpool_limits

Batches = Iterator[pa.RecordBatch]
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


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
