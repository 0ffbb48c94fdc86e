"""Hive partition columns: values that stand in folder names, as in lang=en/day=2024-05-01/.

Both engines type them by one rule, which loses nothing: integers or dates only if every value would be
written back the same (so zip=01234 stays a string), and otherwise strings.
"""

import datetime
import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import unquote

import pyarrow as pa

from chunkparse.errors import ChunkparseError

_NULL = "__HIVE_DEFAULT_PARTITION__"


def _written(root: str, path: str) -> dict[str, str | None]:
    pairs = (folder.partition("=") for folder in path[len(root) :].split("/")[:-1])
    return {unquote(key): None if value == _NULL else unquote(value) for key, sign, value in pairs if sign and key}


def _typed(values: Sequence[str | None]) -> tuple[pa.DataType, list[Any]]:
    present = [value for value in values if value is not None]
    if present and all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", value) for value in present):
        fits = all(abs(int(value)) < 2**31 for value in present)
        return pa.int32() if fits else pa.int64(), [value if value is None else int(value) for value in values]
    if present and all(re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", value) for value in present):
        try:
            return pa.date32(), [value if value is None else datetime.date.fromisoformat(value) for value in values]
        except ValueError:
            pass
    return pa.string(), list(values)


def partition_table(root: str, paths: Sequence[str]) -> pa.Table:
    """The partition columns of files below a folder, one row per file."""
    rows = [_written(root, path) for path in paths]
    for path, row in zip(paths, rows):
        if list(row) != list(rows[0]):
            raise ChunkparseError(
                f"{path} and {paths[0]} are partitioned by different columns; parse their folders separately"
            )
    columns = {key: _typed([row[key] for row in rows]) for key in rows[0]}
    return pa.table({key: pa.array(values, type_) for key, (type_, values) in columns.items()})
