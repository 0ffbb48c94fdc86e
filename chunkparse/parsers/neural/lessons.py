"""A treebank as the padded batches that the network learns from."""

from typing import NamedTuple

import numpy as np

from chunkparse.native.jit import Array
from chunkparse.parsers.neural.chains import Spans, collapse
from chunkparse.parsers.neural.inputs import BLANK, FOREIGN, FORM, GIVEN, START, STOP, Inputs, Vocabulary
from chunkparse.parsers.neural.settings import NeuralSettings
from chunkparse.tagging.tagger import Tagged
from chunkparse.trees.forest import NONE, Forest
from chunkparse.trees.tokens import members, owners

IGNORED = -100  # PyTorch's mark for a target that does not count
_GIVEN_SHARE = 0.1  # of sentences come with their right tags, as a user's may
_LONGEST = 250  # longer sentences are left out, for their cubic cost


class Lessons(NamedTuple):
    inputs: Inputs  # with no tags given
    given: Array  # by token: the row that gives its right tag
    tags: Array
    sentences: Array
    sources: Array
    spans: Spans
    phrase_offsets: Array
    phrase_spans: Array  # counted from the sentence's first span
    labels: Array
    functions: Array  # 0 for none, or IGNORED


class Batch(NamedTuple):
    """Grids are by position and sentence. Position 0 holds START; STOP follows the words, and pads."""

    rows: Array
    vectors: Array
    tags: Array
    lengths: Array
    span_sentences: Array
    firsts: Array
    lasts: Array
    chains: Array
    phrase_spans: Array
    labels: Array
    functions: Array


def make_lessons(
    treebank: Forest, sources: Array, tagged: Tagged, vocabulary: Vocabulary, functions: Array
) -> tuple[Lessons, Array]:
    """The lessons and their chains. A source with no function labels at all teaches nothing about them."""
    tokens, tags, sentence = treebank.tokens, treebank.tags.ids, owners(treebank.offsets)
    chains, spans, span_of = collapse(treebank)
    is_labelled = np.isin(sources[sentence], sources[sentence[functions != NONE]]) | (functions == NONE).all()
    inputs = vocabulary.encode(tokens, tagged, np.full_like(tags, NONE))
    given = vocabulary.encode(tokens, tagged, tags).rows[:, GIVEN].copy()
    phrases = (
        span_of - spans.offsets[sentence],
        treebank.phrases["label"],
        np.where(is_labelled, functions + 1, IGNORED),
    )
    return Lessons(inputs, given, tags, tokens.sentences, sources, spans, treebank.offsets, *phrases), chains


def plan_epoch(lessons: Lessons, usable: Array, settings: NeuralSettings, epoch: int) -> list[Array]:
    """The sentences of each batch: all of the main data and a sample of each other source, by length."""
    random, lengths = np.random.default_rng([settings.seed, epoch]), np.diff(lessons.sentences)
    usable = usable & (lengths <= max(_LONGEST, lengths[usable].min()))
    chosen = [random.permutation(np.flatnonzero(usable & (lessons.sources == 0)))]
    for source in range(1, lessons.sources.max() + 1):
        order = random.permutation(np.flatnonzero(usable & (lessons.sources == source)))
        chosen.append(order[np.cumsum(lengths[order]) <= settings.other_data_tokens])
    order = np.concatenate(chosen)
    order = order[np.argsort(lengths[order] + random.random(len(order)) * 1.5, kind="stable")]
    batch_of = np.cumsum(lengths[order] + 2) // settings.batch_tokens
    batches = np.split(order, np.flatnonzero(np.diff(batch_of)) + 1)
    return [batches[number] for number in random.permutation(len(batches))]


def make_batch(lessons: Lessons, chosen: Array, dropout: float, random: np.random.Generator) -> Batch:
    tokens, offsets = members(lessons.sentences, chosen)
    lengths, sentence = np.diff(offsets), owners(offsets)
    rows, vectors = lessons.inputs.rows[tokens], lessons.inputs.vectors[tokens]
    if dropout:
        is_given = (random.random(len(chosen)) < _GIVEN_SHARE)[sentence]
        rows[is_given, GIVEN] = lessons.given[tokens[is_given]]
        dropped = random.random(rows.shape) < dropout
        dropped[:, FORM] |= random.random(len(rows)) < dropout
        dropped[:, [GIVEN, FOREIGN]] = False
        rows[dropped], vectors[random.random(len(rows)) < dropout] = BLANK, BLANK
    shape, places = (lengths.max() + 2, len(chosen)), (np.arange(len(tokens)) - offsets[sentence] + 1, sentence)
    row_grid, vector_grid = np.full((*shape, rows.shape[1]), BLANK), np.full(shape, BLANK)
    tag_grid = np.full(shape, IGNORED)
    row_grid[0, :, FORM], row_grid[1:, :, FORM] = START, STOP
    row_grid[places], vector_grid[places], tag_grid[places] = rows, vectors, lessons.tags[tokens]
    (spans, span_offsets), (phrases, phrase_offsets) = (
        members(lessons.spans.offsets, chosen),
        members(lessons.phrase_offsets, chosen),
    )
    spans = lessons.spans.spans[spans]
    targets = (
        *(owners(span_offsets), spans["first"], spans["last"], spans["chain"]),
        lessons.phrase_spans[phrases] + span_offsets[owners(phrase_offsets)],
        *(lessons.labels[phrases], lessons.functions[phrases]),
    )
    return Batch(row_grid, vector_grid, tag_grid, lengths, *(each.astype(np.int64) for each in targets))
