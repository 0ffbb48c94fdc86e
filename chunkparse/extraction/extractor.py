"""What every extraction provides, and running one over a column in pieces of bounded size."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyarrow as pa

from chunkparse.batches.arrays import numbers
from chunkparse.batches.pipeline import Piece, Pipeline
from chunkparse.batches.reading import list_depth
from chunkparse.batches.schema import field_names
from chunkparse.extraction.parsed import Parsed, fields_of, list_offsets, read_fresh, read_parsed
from chunkparse.native.jit import Array
from chunkparse.support.errors import ChunkparseError
from chunkparse.trees.tokens import ranges

SENTENCE = pa.field("sentence", pa.int32())
_PIECE_TOKENS = 1 << 16
_GIANT_TOKENS = 4 * _PIECE_TOKENS


class Extractor(Protocol):
    @property
    def fields(self) -> list[pa.Field]: ...

    def describe(self) -> dict[str, Any]: ...

    def __call__(self, parsed: Parsed) -> tuple[Array, list[pa.Array]]:
        """The sentence that each row is from, and the rows' columns."""


class Rows(NamedTuple):
    """What is extracted from one piece."""

    documents: Array  # by row: the input row that it is from
    columns: list[pa.Array]  # from SENTENCE on
    tokens: int  # how many were read


def check_parts(sentence: pa.StructType) -> None:
    if absent := {"tokens", "phrases"} - set(field_names(sentence)):
        raise ChunkparseError(f"the parse was made without {' or '.join(sorted(absent))}; parse again and omit neither")


def _rows(extractor: Extractor, parsed: Parsed, first_document: int) -> Rows:
    tokens = len(parsed.forest.tags.ids)
    if tokens > _GIANT_TOKENS:  # its arrays are too large to reuse the room that earlier ones left
        pa.system_memory_pool().release_unused()
    found, columns = extractor(parsed)
    return Rows(first_document + parsed.documents[found], [numbers(parsed.numbers[found]), *columns], tokens)


def extract(extractor: Extractor, results: pa.Array, texts: pa.Array | None) -> Iterator[Rows]:
    """From a column of parses."""
    sentences = fields_of(results)["sentences"]
    tokens = list_offsets(fields_of(sentences.flatten())["tokens"])[list_offsets(sentences)]
    for start, stop in ranges(tokens, _PIECE_TOKENS):
        yield _rows(extractor, read_parsed(results[start:stop], None if texts is None else texts[start:stop]), start)


def extract_fresh(extractor: Extractor, piece: Piece, column: pa.Array) -> Iterator[Rows]:
    """The same from a piece of a pipeline `for_extraction`, and the texts or the tokens that it was parsed from."""
    if piece.sentences is None:
        return
    whole, positions, _ = piece.sentences
    texts = None if list_depth(column.type) else column
    documents = list_offsets(fields_of(piece.result)["sentences"])
    tokens = whole.tokens.sentences[documents]
    for start, stop in ranges(tokens, _PIECE_TOKENS):
        first, end = documents[start], documents[stop]
        forest = whole if end - first == len(whole) else whole.select(np.arange(first, end))
        own = documents[start : stop + 1] - first
        some_texts = None if texts is None else texts[start:stop]
        yield _rows(extractor, read_fresh(forest, positions[tokens[start] : tokens[stop]], own, some_texts), start)


def parse_and_extract(
    extractor: Extractor, pipeline: Pipeline, column: pa.Array
) -> Iterator[tuple[Piece, Iterator[Rows]]]:
    """Each piece of a column of texts or tokens, and its rows, whose `documents` count from the piece's first."""
    start = 0
    for piece in pipeline.for_extraction().run(column):
        yield piece, extract_fresh(extractor, piece, column.slice(start, len(piece.result)))
        start += len(piece.result)
