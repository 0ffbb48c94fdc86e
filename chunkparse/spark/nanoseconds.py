"""Timestamps in nanoseconds, which pandas writes and Spark cannot hold.

Spark reads them as integers. A column becomes timestamps in microseconds if that loses nothing, and
otherwise stays integers.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pyarrow as pa


def _replaced(type_: pa.DataType, change: Callable[[pa.TimestampType], pa.DataType]) -> pa.DataType:
    if pa.types.is_timestamp(type_) and type_.unit == "ns":
        return change(type_)
    if pa.types.is_struct(type_):
        return pa.struct([field.with_type(_replaced(field.type, change)) for field in type_])
    if pa.types.is_map(type_):
        return pa.map_(_replaced(type_.key_type, change), _replaced(type_.item_type, change))
    if pa.types.is_list(type_) or pa.types.is_large_list(type_):
        inner = _replaced(type_.value_type, change)
        return type_ if inner == type_.value_type else pa.list_(inner)
    return type_


def as_integers(type_: pa.DataType) -> pa.DataType:
    return _replaced(type_, lambda _: pa.int64())


def as_microseconds(type_: pa.DataType) -> pa.DataType:
    return _replaced(type_, lambda timestamp: pa.timestamp("us", timestamp.tz and "UTC"))


def _convert(integers: pa.Array, original: pa.DataType) -> pa.Array:
    return integers.cast(original).cast(as_microseconds(original))


@dataclass(frozen=True)
class TooFine:
    """Finds which of the columns would lose digits."""

    originals: list[pa.Field]

    def __call__(self, batches: Iterator[pa.RecordBatch]) -> Iterator[set[str]]:
        names = set()
        for batch in batches:
            for field, column in zip(self.originals, batch.columns):
                try:
                    _convert(column, field.type)
                except pa.ArrowInvalid:
                    names.add(field.name)
        yield names


@dataclass(frozen=True)
class Microseconds:
    schema: pa.Schema
    originals: dict[str, pa.DataType]  # of the columns to convert

    def __call__(self, path: str, batch: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
        columns = [
            _convert(column, self.originals[name]) if name in self.originals else column
            for name, column in zip(self.schema.names, batch.columns)
        ]
        yield pa.record_batch(columns, self.schema.names)
