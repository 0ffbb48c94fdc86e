"""Storage through Hadoop's file systems, so that a path means what it means to Spark."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyspark.sql import SparkSession

from chunkparse.errors import EngineFailure
from chunkparse.io.storage import Entry
from chunkparse.spark.failures import SPARK_ERRORS

_CHUNK_BYTES = 4 << 20


def _entry(status: Any) -> Entry:
    return Entry(status.getPath().toString(), status.isDirectory(), status.getLen(), status.getModificationTime())


class HadoopStorage:
    def __init__(self, session: SparkSession) -> None:
        context: Any = session.sparkContext
        self._java, self._settings = context._jvm, context._jsc.hadoopConfiguration()
        self._path = self._java.org.apache.hadoop.fs.Path

    @contextmanager
    def _at(self, path: str) -> Iterator[tuple[Any, Any]]:
        try:
            location = self._path(path)
            system = location.getFileSystem(self._settings)
            # The checksummed local system would reject a file that any other program had rewritten.
            yield system.getRawFileSystem() if system.getUri().getScheme() == "file" else system, location
        except SPARK_ERRORS as error:
            cause = str(getattr(error, "java_exception", error)).partition("\n")[0]
            raise EngineFailure(f"cannot use {path}: {cause}; check the path and your access to it") from None

    def resolve(self, path: str) -> str:
        with self._at(path) as (system, location):
            resolved = str(system.makeQualified(location).toString())
        return f"file:{Path(resolved[5:]).resolve().as_posix()}" if resolved.startswith("file:") else resolved

    def entry(self, path: str) -> Entry | None:
        with self._at(path) as (system, location):
            return _entry(system.getFileStatus(location)) if system.exists(location) else None

    def children(self, path: str) -> list[Entry]:
        with self._at(path) as (system, location):
            return sorted(map(_entry, system.listStatus(location)))

    def matches(self, pattern: str) -> list[Entry]:
        with self._at(pattern) as (system, location):
            return sorted(map(_entry, system.globStatus(location) or ()))

    def _read_from(self, path: str, start: int) -> bytes:
        with self._at(path) as (system, location):
            stream = system.open(location)
            try:
                stream.seek(start)
                return bytes(self._java.org.apache.commons.io.IOUtils.toByteArray(stream))
            finally:
                stream.close()

    def read(self, path: str) -> bytes:
        return self._read_from(path, 0)

    def tail(self, path: str, size: int) -> bytes:
        entry = self.entry(path)
        return self._read_from(path, max(entry.size - size, 0) if entry else 0)

    def write(self, path: str, data: bytes) -> None:
        with self._at(path) as (system, location):
            stream = system.create(location, True)
            try:
                for start in range(0, len(data), _CHUNK_BYTES):  # each call is one base64 string
                    stream.write(data[start : start + _CHUNK_BYTES])
            finally:
                stream.close()

    def rename(self, path: str, target: str) -> None:
        with self._at(path) as (system, location):
            if system.exists(self._path(target)) or not system.rename(location, self._path(target)):
                raise EngineFailure(f"cannot move {path} to {target}; check your access to both")

    def delete(self, path: str) -> None:
        with self._at(path) as (system, location):
            system.delete(location, True)
