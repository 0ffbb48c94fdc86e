"""The result column read back as a forest."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from chunkparse.batches.arrays import named, numbers, substrings
from chunkparse.errors import ChunkparseError
from chunkparse.native.jit import Array, kernel
from chunkparse.text.utf8 import Texts, decode
from chunkparse.trees.forest import NONE, PHRASE, Forest, Tags
from chunkparse.trees.tokens import Tokens, offsets_of, owners
from chunkparse.trees.tree import TOP_LEVEL


@dataclass(frozen=True)
class Parsed:
    """The forest's characters are those of whole documents, so a phrase's text is as it was typed."""

    forest: Forest
    documents: Array  # by sentence: its row in the batch
    numbers: Array  # by sentence: its index in its document
    origins: Array  # by sentence: where its document starts among the characters

    def text(self, first: Array, last: Array) -> pa.Array:
        """The text from token to token; null where `first` is negative."""
        tokens, present = self.forest.tokens, first >= 0
        strings = substrings(tokens.chars, tokens.start[first[present]], tokens.end[last[present]])
        return strings if present.all() else strings.take(numbers(np.cumsum(present) - 1, present))

    def span(self, sentences: Array, first: Array, last: Array) -> list[pa.Array]:
        """The text, its start in the document, and its end."""
        tokens, origins, present = self.forest.tokens, self.origins[sentences], first >= 0
        start, end = tokens.start[first] - origins, tokens.end[last] - origins
        return [self.text(first, last), numbers(start, present), numbers(end, present)]

    def function(self, phrases: Array) -> pa.Array:
        """Null where there is none, or no phrase."""
        return named(np.append(self.forest.phrases["function"], NONE)[phrases], self.forest.functions)


def span_fields(text: str, prefix: str) -> list[pa.Field]:
    return [pa.field(text, pa.string()), pa.field(f"{prefix}start", pa.int32()), pa.field(f"{prefix}end", pa.int32())]


def list_offsets(lists: pa.Array) -> Array:
    """Of the flattened values. A null list is empty."""
    return offsets_of(np.asarray(lists.value_lengths().fill_null(0)))


def fields_of(structs: pa.Array) -> dict[str, pa.Array]:
    return dict(zip(structs.type.names, structs.flatten()))


def _coded(strings: pa.Array) -> Tags:
    coded = strings.dictionary_encode()
    return Tags(np.array(coded.indices.fill_null(NONE)), tuple(coded.dictionary.to_pylist()))


def _rebuilt(words: pa.Array, start: Array, lengths: Array, document_of: Array) -> Texts:
    """Without the text, tokens are put at their offsets with spaces between."""
    offsets, (chars, bounds) = offsets_of(lengths), decode(words.cast(pa.large_binary()), np.ones(len(words), bool))
    text = np.full(offsets[-1], ord(" "), np.uint32)
    text[np.repeat(start + offsets[document_of] - bounds[:-1], np.diff(bounds)) + np.arange(len(chars))] = chars
    return Texts(text, offsets)


@kernel
def _is_sound(phrases: Array, offsets: Array, sentences: Array) -> bool:
    """Compiled code does not check bounds, and stored rows may have been edited."""
    for sentence in range(len(offsets) - 1):
        own, length = phrases[offsets[sentence] : offsets[sentence + 1]], sentences[sentence + 1] - sentences[sentence]
        inner = TOP_LEVEL
        for number, phrase in enumerate(own):
            while inner != TOP_LEVEL and own[inner].last < phrase.first:
                inner = own[inner].parent
            earliest, latest = own[number - 1].first if number else 0, length - 1 if inner < 0 else own[inner].last
            if phrase.parent != inner or not earliest <= phrase.first <= phrase.head <= phrase.last <= latest:
                return False
            inner = number
        if length == 0:
            return False
    return True


def _phrases(lists: pa.Array) -> tuple[Array, tuple[str, ...], tuple[str, ...]]:
    fields = fields_of(lists.flatten())
    phrases, labels, functions = (
        np.empty(len(fields["label"]), PHRASE),
        _coded(fields["label"]),
        _coded(fields["function"]),
    )
    phrases["label"], phrases["function"] = labels.ids, functions.ids
    for name in ("first", "last", "head", "parent", "confidence"):
        phrases[name] = np.asarray(fields[name].fill_null(NONE))
    return phrases, labels.names, functions.names


def read_parsed(results: pa.Array, texts: pa.Array | None) -> Parsed:
    lists = fields_of(results)["sentences"]
    documents, sentence = list_offsets(lists), fields_of(lists.flatten())
    sentences, token = list_offsets(sentence["tokens"]), fields_of(sentence["tokens"].flatten())
    start, end = (np.asarray(token[name].fill_null(NONE)) for name in ("start", "end"))
    document_of, lengths = owners(sentences[documents]), np.zeros(len(results), np.int32)
    np.maximum.at(lengths, document_of, end)
    (phrases, labels, functions), offsets, tags = (
        _phrases(sentence["phrases"]),
        list_offsets(sentence["phrases"]),
        _coded(token["tag"]),
    )
    in_order = (
        ((start[1:] >= end[:-1]) | (document_of[1:] != document_of[:-1])).all()
        and (start >= 0).all()
        and (start <= end).all()
    )
    if not (in_order and _is_sound(phrases, offsets, sentences)) or NONE in tags.ids or NONE in phrases["label"]:
        raise ChunkparseError("the parse column holds a tree that `parse` did not write; parse the text again")
    if texts is None:
        chars, origins = _rebuilt(token["text"], start, lengths, document_of)
    else:
        chars, origins = decode(texts.cast(pa.large_binary()), lengths > 0)
        if (np.diff(origins) < lengths).any():
            raise ChunkparseError("the text column is not the one that was parsed; name that one (--text-column)")
    tokens = Tokens(chars, start + origins[document_of], end + origins[document_of], sentences)
    forest, rows = (
        Forest(tokens, tags, phrases, offsets, np.ones(len(offsets) - 1, bool), labels, functions),
        owners(documents),
    )
    return Parsed(forest, rows, np.arange(len(rows), dtype=np.int32) - documents[rows], origins[rows])
