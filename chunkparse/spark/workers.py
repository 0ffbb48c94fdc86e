"""What runs in Spark's Python workers."""

import functools
import gc
import os
import sys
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
def _use_one_thread() -> None:
    """Spark gives a task one core. The variables reach libraries that are not loaded yet."""
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    threadpool_limits(1)
    pa.set_cpu_count(1)
    pa.set_memory_pool(pa.system_memory_pool())  # so that numpy can reuse what Arrow frees


@functools.cache
def _freeze_objects(module_count: int) -> None:
    """Spark searches a worker for cycles after every task, which takes a sixth of a second once numba is loaded.

    A frozen object is never searched, so we freeze only when there are new modules, and not each task's leavings.
    """
    gc.freeze()


def begin_task() -> None:
    _use_one_thread()
    _freeze_objects(len(sys.modules))


def this_partition() -> int:
    context = TaskContext.get()
    return context.partitionId() if context else 0
