"""Starting Spark with settings that suit these jobs, without overriding the user's."""

import os
import sys
from typing import Any

from pyspark import SparkConf, SparkContext
from pyspark.sql import SparkSession

from chunkparse.engines.interface import EngineChoice, is_submitted
from chunkparse.errors import EngineFailure
from chunkparse.settings import flatten
from chunkparse.spark.workers import THREAD_VARIABLES

_DEFAULTS = {
    "spark.app.name": "chunkparse",
    "spark.log.level": "ERROR",
    # Our listing has found the files; Spark need not start a job to find them again.
    "spark.sql.sources.parallelPartitionDiscovery.threshold": "10000",
    # Parsing is dear per byte, and its output is some twenty times its input.
    "spark.sql.files.maxPartitionBytes": "16m",
    "spark.sql.files.openCostInBytes": "64k",
    # Batches are bounded in bytes from Spark 4 on, but only in rows before.
    "spark.sql.execution.arrow.maxBytesPerBatch": "8m",
    "spark.sql.execution.arrow.maxRecordsPerBatch": "1024",
    "spark.sql.parquet.columnarReaderBatchSize": "256",
    # Columns that pass through must come out as they went in.
    "spark.sql.legacy.parquet.nanosAsLong": "true",
    "spark.sql.caseSensitive": "true",
    "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
    "spark.sql.parquet.datetimeRebaseModeInRead": "CORRECTED",
    "spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED",
    "spark.sql.parquet.int96RebaseModeInRead": "CORRECTED",
    **{f"spark.executorEnv.{name}": "1" for name in THREAD_VARIABLES},
}
_ON_ONE_MACHINE = {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.memory": "2g",
    "spark.ui.enabled": "false",
    "spark.log.level": "FATAL",  # tasks log to the user's terminal here, and we report their failure in one line
}


def _text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def chosen_properties(choice: EngineChoice) -> dict[str, str]:
    properties = {key: _text(value) for key, value in flatten(choice.spark).items()}
    return properties | ({"spark.master": choice.master} if choice.master else {})


def stays_on_this_machine(choice: EngineChoice) -> bool:
    """Whether a path with no scheme is sure to be on this disk, so that it can be checked without a JVM."""
    properties = chosen_properties(choice)
    configured = any(name in os.environ for name in ("HADOOP_CONF_DIR", "SPARK_CONF_DIR", "SPARK_HOME"))
    is_local = properties.get("spark.master", "local").partition("[")[0] == "local"
    return is_local and not (is_submitted() or configured or any(".fs." in key for key in properties))


def start_session(choice: EngineChoice) -> SparkSession:
    chosen = chosen_properties(choice)
    if is_submitted():
        SparkContext._ensure_initialized()  # connects to the JVM, so that SparkConf sees what was submitted
    conf = SparkConf().setAll(list(chosen.items())).setIfMissing("spark.master", "local[*]")
    defaults = _DEFAULTS
    if str(conf.get("spark.master")).partition("[")[0] == "local":
        defaults = defaults | _ON_ONE_MACHINE
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    for key, value in defaults.items():
        conf.setIfMissing(key, value)
    if "spark.ui.showConsoleProgress" not in chosen:
        conf.set("spark.ui.showConsoleProgress", "false")
    try:
        return SparkSession.builder.config(conf=conf).getOrCreate()
    except Exception as error:
        cause = str(getattr(error, "java_exception", error)).partition("\n")[0]
        raise EngineFailure(
            f"Spark did not start: {cause}; check the master, the Spark settings, and that Java is 17 or later"
        ) from None
