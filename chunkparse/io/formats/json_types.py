"""Arrow types for JSON values, and JSON values as arrays of those types."""

import json
from typing import Any

import pyarrow as pa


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
