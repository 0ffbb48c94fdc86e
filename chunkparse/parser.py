"""The Python interface to a trained model."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pyarrow as pa

from chunkparse.batches.arrays import from_strings
from chunkparse.batches.pipeline import Pipeline, concatenate
from chunkparse.batches.reading import is_text, list_depth
from chunkparse.batches.schema import result_type
from chunkparse.documents import Document
from chunkparse.errors import ChunkparseError
from chunkparse.models.loading import DEFAULT_MODEL, configure

_BATCH_TEXTS = 1024
_BATCH_CHARS = 1 << 18


def _batches(texts: Iterable[str | None]) -> Iterator[list[str | None]]:
    batch: list[str | None] = []
    chars = 0
    for text in texts:
        if not isinstance(text, str | None):
            raise ChunkparseError(f"a text must be a str or None, not {type(text).__name__}")
        batch.append(text)
        chars += len(text or "")
        if len(batch) >= _BATCH_TEXTS or chars >= _BATCH_CHARS:
            yield batch
            batch, chars = [], 0
    if batch:
        yield batch


def _check_columns(strings: Any, tags: Any) -> None:
    for column in (strings,) if tags is None else (strings, tags):
        if not isinstance(column, pa.Array | pa.ChunkedArray):
            raise ChunkparseError(f"parse_arrow takes pyarrow arrays, not {type(column).__name__}; try parse_many")
    depth = list_depth(strings.type)
    if not depth and not is_text(strings.type):
        raise ChunkparseError(f"cannot parse an array of {strings.type}; give strings, or lists of tokens")
    if tags is not None and (not depth or list_depth(tags.type) != depth or len(tags) != len(strings)):
        raise ChunkparseError("tags go with lists of tokens, and must be nested alike and have as many rows")


class Parser:
    """A loaded model; see `load`. Threads may share one."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline

    def parse(self, text: str | None) -> Document:
        return next(self.parse_many([text]))

    def parse_many(self, texts: Iterable[str | None]) -> Iterator[Document]:
        """Parse in batches, reading only as far ahead as one batch."""
        if isinstance(texts, str):
            raise ChunkparseError("parse_many takes many texts; call parse for one")
        return (
            Document(text, row)
            for batch in _batches(texts)
            for text, row in zip(batch, self.parse_arrow(from_strings([text or "" for text in batch])))
        )

    def parse_arrow(
        self, strings: pa.Array | pa.ChunkedArray, tags: pa.Array | pa.ChunkedArray | None = None
    ) -> pa.Array | pa.ChunkedArray:
        """One result struct per row of text, or of tokens with or without their tags.

        The result is chunked if the input is, or if it outgrows Arrow's 2 GB limit for one array.
        """
        _check_columns(strings, tags)
        table = pa.Table.from_arrays(*(([strings], ["text"]) if tags is None else ([strings, tags], ["text", "tags"])))
        results = [piece.result for batch in table.to_batches() for piece in self._pipeline.run(*batch.columns)]
        type_ = result_type(self._pipeline.settings.omit)
        if isinstance(strings, pa.ChunkedArray):
            return pa.chunked_array(results, type_)
        try:
            return concatenate(results, type_)
        except pa.ArrowInvalid:
            return pa.chunked_array(results, type_)


def load(model: str | os.PathLike[str] = DEFAULT_MODEL, *, settings: Mapping[str, Any] | None = None) -> Parser:
    """A shipped model by name, or one of your own by its directory. `settings` are those of `--set`."""
    return Parser(configure(model, settings or {}).pipeline())
