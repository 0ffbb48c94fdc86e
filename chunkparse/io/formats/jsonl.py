"""JSON Lines: one object a line."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from chunkparse.io.formats.lines import Record

_SURROGATE = re.compile("[\ud800-\udfff]")
_ESCAPED_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


def read_json_lines(lines: Iterator[str], path: str, column: str) -> Iterator[Record]:
    for line in (line.removeprefix("\ufeff") for line in lines if line.strip()):
        try:
            values = json.loads(line, strict=False)
            if _ESCAPED_SURROGATE.search(line):  # half a pair is valid JSON, but not valid text
                values = json.loads(_SURROGATE.sub("\ufffd", json.dumps(values, ensure_ascii=False)))
        except (ValueError, RecursionError):
            values = None
        if isinstance(values, dict):
            yield Record(values)
        else:
            yield Record({column: line.rstrip("\r\n")}, f"{path}: a line is not a JSON object: {line[:40]!r}")


def infer_type(values: list[Any]) -> pa.DataType:
    """Values of mixed kinds are kept as JSON text."""
    try:
        return pa.array(values).type
    except (pa.ArrowException, OverflowError, TypeError):
        return pa.string()


def common_type(one: pa.DataType, other: pa.DataType) -> pa.DataType:
    try:
        schemas = [pa.schema([("", type_)]) for type_ in (one, other)]
        return pa.unify_schemas(schemas, promote_options="permissive").types[0]
    except pa.ArrowException:
        return pa.string()


def storable(type_: pa.DataType) -> pa.DataType:
    """Parquet has no empty struct, and Spark no column without a type."""
    if pa.types.is_list(type_):
        return pa.list_(storable(type_.value_type))
    if pa.types.is_struct(type_) and type_.num_fields:
        return pa.struct([(field.name, storable(field.type)) for field in type_])
    return pa.string() if pa.types.is_null(type_) or pa.types.is_struct(type_) else type_


def _conform(value: Any, type_: pa.DataType) -> Any:
    if value is None or isinstance(value, str):
        return value
    if pa.types.is_list(type_):
        return [_conform(item, type_.value_type) for item in value]
    if pa.types.is_struct(type_):
        return {field.name: _conform(value.get(field.name), field.type) for field in type_}
    if pa.types.is_string(type_):
        return json.dumps(value, ensure_ascii=False)
    return float(value) if pa.types.is_floating(type_) else value


def to_array(values: list[Any], type_: pa.DataType) -> pa.Array:
    try:
        return pa.array(values, type_)
    except (pa.ArrowException, OverflowError, TypeError):
        return pa.array([_conform(value, type_) for value in values], type_)
