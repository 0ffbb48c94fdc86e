"""The properties of a Spark session that decide how a job reads and writes."""

import re
from dataclasses import dataclass
from typing import Any

from pyspark.sql import SparkSession

from chunkparse.errors import unknown
from chunkparse.io.writing import DEFAULT_CODEC

WRITER = "spark.chunkparse.writer"
_WRITERS = ("auto", "piped", "spark")
# These leave the data files as they are.
_HARMLESS = re.compile(
    r"enable\.summary-metadata|summary\.metadata\.level|(filter|read|hadoop\.vectored|task\.side)\..*"
)
# These leave each task's file in the job's folder under the name that Spark gave it.
_PLAIN_PROTOCOLS = ("SQLHadoopMapReduceCommitProtocol", "PathOutputCommitProtocol")


@dataclass(frozen=True)
class Settings:
    writer: str
    task_bytes: int
    codec: str
    parquet_properties: list[str]  # those that only Spark's reader and writer can honour
    has_plain_commits: bool

    @staticmethod
    def of(session: SparkSession) -> "Settings":
        state: Any = session._jsparkSession.sessionState()
        writer = str(session.conf.get(WRITER, "auto")).lower()
        if writer not in _WRITERS:
            raise unknown(WRITER, writer, _WRITERS)
        names = state.newHadoopConf().getPropsWithPrefix("parquet.")
        properties = sorted(f"parquet.{name}" for name in names if not _HARMLESS.fullmatch(name))
        if state.conf().writeLegacyParquetFormat():
            properties.append("spark.sql.parquet.writeLegacyFormat")
        return Settings(
            writer=writer,
            task_bytes=int(state.conf().filesMaxPartitionBytes()),
            codec=str(session.conf.get("spark.sql.parquet.compression.codec", None) or DEFAULT_CODEC).lower(),
            parquet_properties=properties,
            has_plain_commits=state.conf().fileCommitProtocolClass().endswith(_PLAIN_PROTOCOLS),
        )
