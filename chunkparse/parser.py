"""The Python interface to a trained model."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from chunkparse.batches.arguments import (
    Texts,
    arrow_pieces,
    as_sentences,
    as_text,
    check_columns,
    check_texts,
    in_batches,
    one_row,
)
from chunkparse.batches.arrays import from_strings, numbers
from chunkparse.batches.method import FlatMethod
from chunkparse.batches.pipeline import Pipeline, concatenate
from chunkparse.batches.schema import result_type
from chunkparse.documents import Document
from chunkparse.extraction.extractor import SENTENCE, Extractor, parse_and_extract
from chunkparse.extraction.names import Names, NamesArgument
from chunkparse.extraction.openie.lexicon import WordsArgument
from chunkparse.extraction.patterns.pattern import Pattern
from chunkparse.extraction.phrases import Phrases
from chunkparse.extraction.triples import Triples, needs_trees
from chunkparse.models.loading import DEFAULT_MODEL, ConfiguredModel, configure
from chunkparse.support.errors import ChunkparseError
from chunkparse.support.plurals import counted
from chunkparse.support.progress import log

# Of the statuses that a table of extractions would hide.
_REMEDIES = {
    "too_large": "; raise the setting max_document_bytes",
    "other_language": "; the setting language leaves them out",
    "error": "",
}


class Parser:
    """A loaded model, as `load` returns it. Threads may share one.

    A text that cannot be parsed raises nothing: its document gets the status `too_large` or `error`.

    Example:
        >>> chunkparse.load("en-fast")
        <Parser en-fast>
    """

    def __init__(self, pipeline: Pipeline, name: str = "unnamed", model: ConfiguredModel | None = None) -> None:
        self._pipeline = pipeline
        self._name = name
        self._model = model  # what Spark sends to its workers, in place of the built pipeline

    def _parse_row(self, text: str | None, column: pa.Array, tags: pa.Array | None = None) -> Document:
        status, build_row = self._pipeline.run_one(column, tags)
        return Document(text, build_row, status)

    def parse(self, text: str | None) -> Document:
        """Split one text into sentences and tokens, and parse them. For many texts, `parse_many` is faster.

        Args:
            text: raw text of any length. None, NaN and `pandas.NA` give the status `empty`.

        Returns:
            The parsed document.

        Raises:
            ChunkparseError: `text` is of another type.

        Example:
            >>> parser.parse("The cat sat.").sentences[0].tree
            '(TOP (S (NP (DT The) (NN cat)) (VP (VBD sat)) (. .)))'
        """
        text = as_text(text)
        return self._parse_row(text, from_strings([text or ""]))

    def __call__(self, text: str | None) -> Document:
        """The same as `parse`.

        Example:
            >>> [sentence.text for sentence in parser("It rained. The cat sat.")]
            ['It rained.', 'The cat sat.']
        """
        return self.parse(text)

    def parse_many(self, texts: Iterable[str | None]) -> Iterator[Document]:
        """Parse texts in batches, reading only as far ahead as one batch.

        Args:
            texts: a list, a generator, a pandas Series or any other iterable of what `parse` takes.

        Returns:
            A lazy iterator with one document per text, in order.

        Raises:
            ChunkparseError: `texts` is one string or a whole table; or, during iteration, an item is not a text.

        Example:
            >>> list(parser.parse_many(["The cat sat.", None]))
            [<Document 'The cat sat.', 1 sentence>, <Document None, empty>]
        """
        check_texts(texts)
        return (
            Document(text, row)
            for batch in in_batches(texts)
            for text, row in zip(batch, self.parse_arrow(from_strings([text or "" for text in batch])))
        )

    def parse_tokens(
        self,
        tokens: Sequence[str] | Sequence[Sequence[str]],
        tags: Sequence[str] | Sequence[Sequence[str]] | None = None,
    ) -> Document:
        """Parse a document that is already split into tokens.

        Args:
            tokens: the tokens of one sentence, or a list of such lists.
            tags: their parts of speech, nested alike. They guide the parse, and come out as they went in.

        Returns:
            The parsed document. Its `text`, which offsets count in, is the tokens joined by single spaces.

        Raises:
            ChunkparseError: an argument is not such a list, or there is not exactly one tag for each token.

        Example:
            >>> document = parser.parse_tokens(["Time", "flies"], tags=["NN", "VBZ"])
            >>> document.text, document.sentences[0].tree
            ('Time flies', '(TOP (S (NP (NN Time)) (VP (VBZ flies))))')
        """
        words = as_sentences(tokens, "tokens")
        labels = None if tags is None else as_sentences(tags, "tags")
        if labels is not None and (wanted := list(map(len, words))) != (given := list(map(len, labels))):
            raise ChunkparseError(f"the sentences have {wanted} tokens but {given} tags; give one tag for each token")
        text = " ".join(word for sentence in words for word in sentence)
        return self._parse_row(text, one_row(words), None if labels is None else one_row(labels))

    def parse_arrow(
        self, strings: pa.Array | pa.ChunkedArray, tags: pa.Array | pa.ChunkedArray | None = None
    ) -> pa.Array | pa.ChunkedArray:
        """Parse a column without making a Python object for any row. This is the fastest way.

        Args:
            strings: a text per row; or a list of tokens per row; or a list of such lists.
            tags: for tokens, their tags, nested alike. A row whose tags do not match gets the status `error`.

        Returns:
            One struct per row, as docs/formats.md describes it. The array is chunked if the input is, or if it
            outgrows Arrow's limit of 2 GB.

        Raises:
            ChunkparseError: an argument is not an Arrow array of these types, or their lengths differ.

        Example:
            >>> import pyarrow as pa
            >>> parser.parse_arrow(pa.array(["The cat sat.", None])).field("status").to_pylist()
            ['ok', 'empty']
        """
        check_columns(strings, tags)
        columns = {"text": strings} if tags is None else {"text": strings, "tags": tags}
        table = pa.Table.from_arrays(list(columns.values()), list(columns))
        results = [piece.result for batch in table.to_batches() for piece in self._pipeline.run(*batch.columns)]
        type_ = result_type(self._pipeline.settings.omit)
        if isinstance(strings, pa.ChunkedArray):
            return pa.chunked_array(results, type_)
        try:
            return concatenate(results, type_)
        except pa.ArrowInvalid:
            return pa.chunked_array(results, type_)

    def _table(self, extractor: Extractor, texts: Texts) -> pa.Table:
        schema = pa.schema([pa.field("row", pa.int64()), SENTENCE, *extractor.fields])
        counts: Counter[str] = Counter()
        batches, start = [], 0
        for column in arrow_pieces(texts):
            for piece, extracted in parse_and_extract(extractor, self._pipeline, column):
                for rows, columns, _ in extracted:
                    batches.append(pa.record_batch([numbers(start + rows.astype(np.int64)), *columns], schema=schema))
                counts.update(piece.counts)
                start += len(piece.result)
        for status, remedy in _REMEDIES.items():
            if count := counts[f"documents.{status}"]:
                log.warning("no rows for %s with the status %s%s", counted(count, "text"), status, remedy)
        return pa.Table.from_batches(batches, schema)

    def extract_phrases(
        self, texts: Texts, *, labels: Iterable[str] | str = (), min_confidence: float = 0.0, scope: str = "all"
    ) -> pa.Table:
        """Parse texts, and give their phrases. The options are those of `Document.extract_phrases`.

        Args:
            texts: a list, a pandas or Polars series, an Arrow array, or one string.
            labels: only phrases with one of these, such as `NP` or `NP-SBJ`; by default all.
            min_confidence: only phrases at least this sure, from 0 to 1.
            scope: `all`, `base` or `maximal`.

        Returns:
            An Arrow table with `row`, each text's place among `texts` from 0, and the columns of phrases.

        Raises:
            ChunkparseError: an argument does not fit.

        Example:
            >>> parser.extract_phrases(["It rained.", "The cat sat."], labels="NP")["text"].to_pylist()
            ['It', 'The cat']
        """
        return self._table(Phrases.of(labels, min_confidence, scope), texts)

    def extract_triples(
        self,
        texts: Texts,
        *,
        min_confidence: float = 0.0,
        split: bool = False,
        explain: bool = False,
        words: WordsArgument = None,
        normalise: bool = False,
    ) -> pa.Table:
        """Parse texts, and give their triples. The options are those of `Document.extract_triples`.

        Args:
            texts: a list, a pandas or Polars series, an Arrow array, or one string.
            min_confidence: only triples at least this sure, from 0 to 1.
            split: cut triples into minimal facts.
            explain: add the names of the rules behind each triple.
            words: more words for the rules' lists.
            normalise: add normal forms, types of names, and referents.

        Returns:
            An Arrow table with `row`, each text's place among `texts` from 0, and the columns of triples.

        Raises:
            ChunkparseError: an argument does not fit, or the model finds only flat chunks.

        Example:
            >>> parser.extract_triples([None, "The cat ate a fish."]).select(["row", "subject", "object"]).to_pylist()
            [{'row': 1, 'subject': 'The cat', 'object': 'a fish'}]
        """
        if isinstance(self._pipeline.method, FlatMethod):
            raise needs_trees(self._name)
        return self._table(Triples.of(min_confidence, split, explain, words, normalise), texts)

    def extract_names(
        self, texts: Texts, *, min_confidence: float = 0.0, names_model: NamesArgument = None
    ) -> pa.Table:
        """Parse texts, and give their names. The options are those of `Document.extract_names`.

        Args:
            texts: a list, a pandas or Polars series, an Arrow array, or one string.
            min_confidence: only names at least this sure, from 0 to 1.
            names_model: a folder that `chunkparse train en-names` wrote, in place of the shipped model.

        Returns:
            An Arrow table with `row`, each text's place among `texts` from 0, and the columns of names.

        Raises:
            ChunkparseError: an argument does not fit.

        Example:
            >>> parser.extract_names(["She lives in Oslo."]).select(["row", "text", "type"]).to_pylist()
            [{'row': 0, 'text': 'Oslo', 'type': 'place'}]
        """
        return self._table(Names.of(min_confidence, names_model), texts)

    def extract_pattern(self, texts: Texts, pattern: str) -> pa.Table:
        """Parse texts, and give the nodes that match a pattern.

        Args:
            texts: a list, a pandas or Polars series, an Arrow array, or one string.
            pattern: in the language of Tregex.

        Returns:
            An Arrow table with `row`, each text's place among `texts` from 0, and the columns of matches.

        Raises:
            ChunkparseError: the pattern is malformed, or `texts` are not texts.

        Example:
            >>> parser.extract_pattern(["The cat ate a fish."], "VP < NP=thing")["thing"].to_pylist()
            ['a fish']
        """
        return self._table(Pattern(pattern), texts)

    def __repr__(self) -> str:
        return f"<Parser {self._name}>"


def load(model: str | os.PathLike[str] = DEFAULT_MODEL, *, settings: Mapping[str, Any] | None = None) -> Parser:
    """Load a model. Nothing is downloaded.

    Args:
        model: a shipped model's name, or a directory that `chunkparse train` wrote.
        settings: what `--set` takes, such as `{"max_sentence_tokens": 100}`.

    Returns:
        A parser.

    Raises:
        ChunkparseError: the model is missing or damaged, or a setting is unknown or out of range.

    Example:
        >>> parser = chunkparse.load(settings={"function_tags": True})
        >>> parser.parse("The cat sat.").sentences[0].tree
        '(TOP (S (NP-SBJ (DT The) (NN cat)) (VP (VBD sat)) (. .)))'
    """
    configured = configure(model, settings or {})
    return Parser(configured.pipeline(), configured.name, configured)
