"""Spark's pages of stack traces as one line."""

import re
from collections.abc import Sequence
from urllib.parse import unquote

from py4j.protocol import Py4JError
from pyspark.errors import PySparkException

from chunkparse.errors import ChunkparseError, EngineFailure
from chunkparse.io.formats.parquet import unreadable
from chunkparse.io.storage import Entry, without_scheme

SPARK_ERRORS = (Py4JError, PySparkException, ConnectionError)
_BAD_FILE = re.compile(
    r"(?:while reading file|[Cc]ould not read footer for file:?|footer for file:?)\s+"
    r"(?:\w+\{path=)?(?P<path>.+?)(?:\.\s|\.$|;|$)",
    re.MULTILINE,
)


def explain(error: Exception, files: Sequence[Entry] = ()) -> ChunkparseError:
    try:
        text = str(error)
    except SPARK_ERRORS:  # the text of a Java exception is in the JVM
        return EngineFailure("Spark's JVM has gone; check its memory and run the job again")
    if ours := re.findall(r"^chunkparse\.[\w.]+: (.*)", text, re.MULTILINE):
        return ChunkparseError(ours[0])
    causes = (
        re.findall(r"(?:Error|Exception): (?!Job aborted|Traceback)(.+)", text) or text.splitlines() or [repr(error)]
    )
    if illegal := re.search(r"Illegal Parquet type: .*|The data type \w+ is not supported", text):
        return ChunkparseError(f"Spark cannot read a column's type ({illegal[0]}); convert it, or use --engine local")
    blamed = {without_scheme(spelling) for found in _BAD_FILE.findall(text) for spelling in (found, unquote(found))}
    for file in files:
        if without_scheme(file.path) in blamed and "OutOfMemory" not in text:
            return unreadable(file.path, causes[-1])
    return EngineFailure(f"Spark failed: {causes[0][:500]}; run the job again, with spark.log.level WARN to see more")
