"""Running a function in several tasks at once, as one PyTorch process group."""

import io
import logging
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any

from pyspark.ml.torch.distributor import TorchDistributor
from pyspark.sql import SparkSession

from chunkparse.spark.workers import begin_task


def _member(function: Callable[[Any, int, int], Any], shared: Any) -> Any:
    begin_task()
    from torch import distributed

    distributed.init_process_group("gloo")
    try:
        result = function(shared, distributed.get_rank(), distributed.get_world_size())
        distributed.barrier()
        return result
    finally:
        distributed.destroy_process_group()


def run_distributed(_session: SparkSession, function: Callable[[Any, int, int], Any], shared: Any, size: int) -> Any:
    """The first member's result. The distributor finds the session by itself, once that has started."""
    distributor = TorchDistributor(num_processes=size, local_mode=False, use_gpu=False)
    distributor.logger.setLevel(logging.WARNING)
    # It prints the members' logs among our results. A failure carries their last lines anyway.
    with redirect_stdout(io.StringIO()):
        return distributor.run(_member, function, shared)
