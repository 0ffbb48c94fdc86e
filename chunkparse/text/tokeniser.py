"""Raw text to sentences and tokens, by the conventions of the revised Penn Treebank."""

import numpy as np

from chunkparse.native.jit import Array, kernel, routine
from chunkparse.text.characters import MARK, PUNCTUATION, Alphabet, alphabet
from chunkparse.text.document import (
    PADDING,
    Document,
    form,
    is_blank,
    is_digit,
    kind,
    listed,
    load_document,
    skip_alnum,
)
from chunkparse.text.english import FUSED, word_lists
from chunkparse.text.scanners import (
    is_emoji,
    scan_address,
    scan_emoji,
    scan_emoticon,
    scan_number,
    scan_symbols,
    scan_word,
)
from chunkparse.text.sentences import Spans, split_sentences
from chunkparse.text.utf8 import Texts
from chunkparse.trees.tokens import Tokens


@routine
def _token_end(text: Document, cuts: Array, start: int) -> int:
    if is_emoji(text, start):
        return scan_emoji(text, start)
    if kind(text, start) < MARK:
        end = scan_emoticon(text, start)
        end = end if end > start else scan_symbols(text, start)
        while kind(text, end) == MARK:
            end += 1
        return end
    end = skip_alnum(text, start)
    if kind(text, end) == PUNCTUATION and not is_blank(text, end + 1):
        address = scan_address(text, start)
        if address >= end:
            return address
    if is_digit(text, start):
        return scan_number(text, start)
    entry = listed(text, start, end)
    if text.flags[entry] & FUSED and form(text, end) != ord("'"):
        return start + int(cuts[entry])
    return scan_word(text, start, end) if kind(text, end) == PUNCTUATION else end


@routine
def _scan(text: Document, cuts: Array, length: int, tokens: Spans) -> int:
    at, count = PADDING, 0
    while at < PADDING + length:
        if is_blank(text, at):
            at += 1
        else:
            tokens.start[count] = at
            at = _token_end(text, cuts, at)
            tokens.end[count], count = at, count + 1
    return count


@kernel
def _tokenise(texts: Texts, letters: Alphabet, text: Document, cuts: Array) -> tuple[Tokens, Array]:
    start, end = np.empty(len(texts.chars), np.int32), np.empty(len(texts.chars), np.int32)
    sentences, documents = np.empty(len(texts.chars) + 1, np.int32), np.zeros(len(texts.offsets), np.int32)
    sentences[0] = tokens = 0
    for document in range(len(documents) - 1):
        chars = texts.chars[texts.offsets[document] : texts.offsets[document + 1]]
        load_document(text, letters, chars)
        after = tokens + _scan(text, cuts, len(chars), Spans(start[tokens:], end[tokens:]))
        ends = sentences[documents[document] + 1 :]
        found = split_sentences(text, Spans(start[tokens:after], end[tokens:after]), ends)
        for sentence in range(found):
            ends[sentence] += tokens
        for token in range(tokens, after):
            start[token] += texts.offsets[document] - PADDING
            end[token] += texts.offsets[document] - PADDING
        documents[document + 1], tokens = documents[document] + found, after
    return Tokens(texts.chars, start[:tokens], end[:tokens], sentences[: documents[-1] + 1]), documents


def tokenise(texts: Texts) -> tuple[Tokens, Array]:
    """The tokens of some documents, and the offsets of each document's sentences."""
    room, lists = int(np.diff(texts.offsets).max(initial=0)) + 2 * PADDING, word_lists()
    text = Document(np.zeros(room, np.uint32), np.zeros(room, np.uint8), lists.lookup, lists.flags)
    return _tokenise(texts, alphabet(), text, lists.cuts)
