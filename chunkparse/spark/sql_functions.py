"""What the SQL functions compute: from a batch of arguments to a value for each row, in pieces of bounded size."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from itertools import groupby, starmap
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyarrow as pa

from chunkparse.batches.arrays import from_strings, lists, numbers
from chunkparse.batches.pipeline import concatenate
from chunkparse.batches.reading import is_text, list_depth
from chunkparse.batches.schema import is_result, result_type
from chunkparse.extraction.extractor import SENTENCE, Extractor, Rows, check_parts, extract, parse_and_extract
from chunkparse.extraction.names import Names
from chunkparse.extraction.parsed import Parsed, span_fields
from chunkparse.extraction.patterns.pattern import Pattern
from chunkparse.extraction.phrases import Phrases
from chunkparse.extraction.triples import Triples
from chunkparse.models.loading import ConfiguredModel
from chunkparse.native.jit import Array
from chunkparse.support.errors import ChunkparseError
from chunkparse.trees.tokens import offsets_of

_SPAN = pa.struct(span_fields("text", ""))


class SqlFunction(Protocol):
    @property
    def type(self) -> pa.DataType: ...

    def __call__(self, arguments: Sequence[pa.Array]) -> Iterator[pa.Array]: ...


def _is_parsable(type_: pa.DataType) -> bool:
    return is_text(type_) or list_depth(type_) > 0


def _is_untyped(type_: pa.DataType) -> bool:
    return _is_untyped(type_.value_type) if pa.types.is_list(type_) else bool(pa.types.is_null(type_))


def _typed_alike(arguments: Sequence[pa.Array]) -> Sequence[pa.Array]:
    """Through pandas, tokens or tags lose their type in a batch that has none. They then take each other's."""
    known = [each.type for each in arguments if not _is_untyped(each.type)] or [pa.list_(pa.list_(pa.string()))]
    if len(arguments) != 2 or not list_depth(known[0]):
        return arguments
    return [pa.array(each.to_pylist(), known[0]) if _is_untyped(each.type) else each for each in arguments]


@dataclass(frozen=True)
class ParseFunction:
    name: str
    model: ConfiguredModel

    @property
    def type(self) -> pa.DataType:
        return result_type(self.model.general.omit)

    def __call__(self, arguments: Sequence[pa.Array]) -> Iterator[pa.Array]:
        arguments = _typed_alike(arguments)
        depths = [list_depth(argument.type) for argument in arguments]
        is_tagged = len(arguments) == 2 and depths[0] == depths[1] > 0
        if not (is_tagged or (len(arguments) == 1 and _is_parsable(arguments[0].type))):
            given = ", ".join(str(argument.type) for argument in arguments)
            raise ChunkparseError(f"{self.name} takes text, or arrays of tokens and perhaps of tags, not ({given})")
        return (piece.result for piece in self.model.pipeline().run(*arguments))


def _match_fields() -> list[pa.Field]:
    """Those that every pattern has."""
    return Pattern("NP").fields


@dataclass(frozen=True)
class _Matches:
    """A SQL function has one type whatever its arguments, so the nodes that a pattern names go into a map."""

    pattern: str | None = None

    @property
    def fields(self) -> list[pa.Field]:
        return [*_match_fields(), pa.field("captures", pa.map_(pa.string(), _SPAN))]

    def describe(self) -> dict[str, Any]:
        return {"extract": "pattern", "pattern": self.pattern}

    def __call__(self, parsed: Parsed) -> tuple[Array, list[pa.Array]]:
        if self.pattern is None:
            raise ChunkparseError("the pattern is missing or NULL; give one as the second argument, such as 'NP < PP'")
        pattern = Pattern(self.pattern)
        fixed = len(_match_fields())
        sentences, columns = pattern(parsed)
        starts = range(fixed, len(columns), len(_SPAN))
        names = [pattern.fields[at].name for at in starts]
        spans = [pa.StructArray.from_arrays(columns[at : at + len(_SPAN)], fields=list(_SPAN)) for at in starts]
        # The spans lie name after name, and a map wants them match after match.
        count = len(sentences)
        order = np.arange(len(names) * count).reshape(len(names), count).T.ravel()
        captures = pa.MapArray.from_arrays(
            numbers(offsets_of(np.full(count, len(names)))),
            from_strings(names).take(numbers(np.tile(np.arange(len(names)), count))),
            concatenate(spans, _SPAN).take(numbers(order)),
        )
        return sentences, [*columns[:fixed], captures]


class _Option(NamedTuple):
    """An argument after the first. NULL stands for its default."""

    name: str
    wanted: str
    types: tuple[type, ...]


_PLAIN, _SHIPPED_NAMES = Triples(), Names()
_CONFIDENCE = _Option("min_confidence", "a number", (int, float, Decimal))


def _phrases(labels: Sequence[str | None] = (), min_confidence: float = 0, scope: str = "all") -> Phrases:
    names = [labels] if isinstance(labels, str) else labels
    return Phrases(tuple(str(name) for name in names if name is not None), float(min_confidence), scope)


def _triples(fixed: Triples, min_confidence: float = 0, split: bool = False) -> Triples:
    return replace(fixed, min_confidence=float(min_confidence), split=split)


def _names(fixed: Names, min_confidence: float = 0) -> Names:
    return replace(fixed, min_confidence=float(min_confidence))


@dataclass(frozen=True)
class ExtractFunction:
    """Each row's value is an array of what the DataFrame function gives as rows."""

    name: str
    model: ConfiguredModel
    make: Callable[..., Extractor]
    options: tuple[_Option, ...]

    @property
    def type(self) -> pa.DataType:
        return pa.list_(pa.struct([SENTENCE, *self.make().fields]))

    def _extractor(self, values: Sequence[Any]) -> Extractor:
        given = [(option, value) for option, value in zip(self.options, values) if value is not None]
        for option, value in given:
            if type(value) not in option.types:
                raise ChunkparseError(f"{option.name} of {self.name} must be {option.wanted}, not {value!r:.60}")
        return self.make(**{option.name: value for option, value in given})

    def _extracted(self, extractor: Extractor, column: pa.Array) -> Iterator[tuple[int, Iterator[Rows]]]:
        """For each piece of the column, its length and what is extracted from it."""
        if is_result(column.type):
            check_parts(column.type["sentences"].type.value_type)
            yield len(column), extract(extractor, column, None)
            return
        if not _is_parsable(column.type):
            raise ChunkparseError(f"{self.name} takes text, arrays of tokens or a parse, not {column.type}")
        for piece, rows in parse_and_extract(extractor, self.model.pipeline(), column):
            yield len(piece.result), rows

    def _arrays(self, length: int, extracted: Iterator[Rows]) -> pa.Array:
        row_type = self.type.value_type
        counts = np.zeros(length, np.int64)
        found = []
        for rows, columns, _ in extracted:
            counts += np.bincount(rows, minlength=length)
            found.append(pa.StructArray.from_arrays(columns, fields=list(row_type)))
        return lists(offsets_of(counts), concatenate(found, row_type))

    def __call__(self, arguments: Sequence[pa.Array]) -> Iterator[pa.Array]:
        column, *options = arguments
        if len(options) > len(self.options):
            names = ", ".join(option.name for option in self.options)
            raise ChunkparseError(f"{self.name} has too many arguments; after the first it takes {names}")
        # Spark hands even a constant over as a column. Neighbours with equal options are done together.
        values = zip(*(option.to_pylist() for option in options)) if options else [()] * len(column)
        start = 0
        for shared, rows in groupby(values):
            extractor = self._extractor(shared)
            count = len(list(rows))
            yield from starmap(self._arrays, self._extracted(extractor, column.slice(start, count)))
            start += count


def sql_functions(
    model: ConfiguredModel, prefix: str, triples: Triples = _PLAIN, names: Names = _SHIPPED_NAMES
) -> dict[str, SqlFunction]:
    """`triples` and `names` hold the options that are no arguments of the SQL functions."""
    labels = _Option("labels", "a string or an array of strings", (str, list))
    extractions: dict[str, tuple[Callable[..., Extractor], tuple[_Option, ...]]] = {
        f"{prefix}extract_phrases": (_phrases, (labels, _CONFIDENCE, _Option("scope", "a string", (str,)))),
        f"{prefix}extract_triples": (partial(_triples, triples), (_CONFIDENCE, _Option("split", "a boolean", (bool,)))),
        f"{prefix}extract_pattern": (_Matches, (_Option("pattern", "a string", (str,)),)),
        f"{prefix}extract_names": (partial(_names, names), (_CONFIDENCE,)),
    }
    return {
        f"{prefix}parse": ParseFunction(f"{prefix}parse", model),
        **{name: ExtractFunction(name, model, make, options) for name, (make, options) in extractions.items()},
    }
