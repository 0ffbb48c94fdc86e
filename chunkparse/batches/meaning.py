"""Parsing tokens as they were meant, and giving the trees to the tokens as they were typed."""

from dataclasses import replace

import numpy as np

from chunkparse.batches.method import Method
from chunkparse.native.jit import Array, kernel
from chunkparse.trees.forest import PHRASE, Forest, Tags
from chunkparse.trees.tokens import Tokens, offsets_of

MARKUP_TAG = "NFP"  # the treebanks' tag for punctuation with no function in the sentence


@kernel
def _count_markup_too(phrases: Array, offsets: Array, words: Array, first_words: Array, first_tokens: Array) -> None:
    """Renumber the phrases' words as tokens of their sentences. `words` gives each word's token in the batch."""
    for sentence in range(len(offsets) - 1):
        word, token = first_words[sentence], first_tokens[sentence]
        for number in range(offsets[sentence], offsets[sentence + 1]):
            phrase = phrases[number]
            phrase.first = words[word + phrase.first] - token
            phrase.last = words[word + phrase.last] - token
            phrase.head = words[word + phrase.head] - token


def parse_as_meant(method: Method, typed: Tokens, meant: Tokens, span: slice) -> Forest:
    """Parse `typed`, whose tokens are those of `meant` in `span`.

    The method does not see markup, which is empty in `meant`. It is tagged afterwards, and lies in the smallest
    phrase that holds the words on both its sides.
    """
    start, end = meant.start[span], meant.end[span]
    is_word = end > start
    if is_word.all():
        return replace(method.parse(Tokens(meant.chars, start, end, typed.sentences)), tokens=typed)
    if not is_word.any():
        nothing, tags = np.zeros(len(typed.sentences), np.int32), np.zeros(len(start), np.int32)
        return Forest(typed, Tags(tags, (MARKUP_TAG,)), np.empty(0, PHRASE), nothing, nothing[1:].astype(bool), ())
    words = np.flatnonzero(is_word)
    sentences = offsets_of(is_word)[typed.sentences]
    has_words = np.diff(sentences) > 0  # a method takes no empty sentence
    forest = method.parse(Tokens(meant.chars, start[words], end[words], sentences[np.append(True, has_words)]))

    names = forest.tags.names if MARKUP_TAG in forest.tags.names else (*forest.tags.names, MARKUP_TAG)
    tags = np.full(len(start), names.index(MARKUP_TAG), forest.tags.ids.dtype)
    tags[words] = forest.tags.ids
    offsets = forest.offsets[offsets_of(has_words)]
    _count_markup_too(forest.phrases, offsets, words, sentences, typed.sentences)
    complete = np.zeros(len(has_words), bool)
    complete[has_words] = forest.complete
    return replace(forest, tokens=typed, tags=Tags(tags, names), offsets=offsets, complete=complete)
