"""Scoring one level: edges first, then the candidates that the grammar and their edge scores let through.

A chunk's edge score is the sum of its label's start score at its first edge, inside scores at the edges
within, and end score at its last. Running sums turn that into one opening plus one closing term.
"""

from typing import NamedTuple

import numpy as np

from chunkparse.native.hashing import SEED, mix
from chunkparse.native.jit import Array, Record, inline, routine, wide
from chunkparse.native.simd import LANES, lanes_above, lowest_bit, prefetch
from chunkparse.native.weights import CACHE_LINE, Weights, find_rows, score_outcome, score_rows
from chunkparse.parsers.cascade.features import MAX_FEATURES, edge_templates, span_templates
from chunkparse.parsers.cascade.grammar import Grammar
from chunkparse.parsers.items import MARGIN, MAX_UNARY_CHAIN, new_items

MAX_CHILDREN = 48
START, END, INSIDE = range(3)  # the thirds of an edge's row
_CANDIDATES_PER_ITEM = 256
CANDIDATE = np.dtype(
    [
        *((name, np.int32) for name in ("start", "end", "label", "rows")),  # end is exclusive
        *((name, np.float32) for name in ("edge_score", "score")),
        ("marginal", np.float64),
    ]
)


class Scorer(NamedTuple):
    grammar: Grammar
    edges: Weights
    spans: Weights
    prune: np.float32
    min_word_count: int
    margin: float  # in training, the right chunks are handicapped by this much; 0 in parsing


class Level(NamedTuple):
    """Room to score one level of one sentence."""

    items: Array
    edge_rows: Array  # MAX_FEATURES for each edge
    edge_scores: Array  # a row's width for each edge
    span_rows: Array
    candidates: Array  # in order of start
    wanted: Array  # in training, the end and label of the right chunk from each start; it is never pruned
    feature_counts: Array  # of an edge, and of a span


def new_level(scorer: Scorer, longest: int) -> Level:
    # Few of these pages are ever touched.
    room = (longest + 1) * _CANDIDATES_PER_ITEM
    return Level(
        new_items(longest, scorer.grammar.ranks.shape[1]),
        np.empty((longest + 1) * MAX_FEATURES, np.uint32),
        np.empty((longest + 1) * scorer.edges.width, np.float32),
        np.empty(room * MAX_FEATURES, np.uint32),
        np.empty(room, CANDIDATE),
        np.zeros((longest + 1, 2), np.int32),
        np.zeros(2, np.int64),
    )


@inline
def is_wanted(level: Level, candidate: Record) -> bool:
    return level.wanted[candidate.start, 0] == candidate.end and level.wanted[candidate.start, 1] == candidate.label


@inline
def edge_rows(level: Level, edge: int) -> tuple[int, int]:
    """Where an edge's rows are in `level.edge_rows`."""
    return edge * MAX_FEATURES, edge * MAX_FEATURES + level.feature_counts[0]


@routine
def score_edges(scorer: Scorer, level: Level, count: int) -> None:
    weights, rows = scorer.edges, level.edge_rows
    width, lanes = weights.width, weights.width // 3
    # All rows are requested before any is summed, so that the fetches overlap.
    for edge in range(count + 1):
        at = edge * MAX_FEATURES
        level.feature_counts[0] = find_rows(weights, edge_templates(level.items, MARGIN + edge), rows, at)
        for row in rows[at : at + level.feature_counts[0]]:
            prefetch(weights.values, row + CACHE_LINE)
    for edge in range(count + 1):
        first, last = edge_rows(level, edge)
        scores = level.edge_scores[edge * width : (edge + 1) * width]
        score_rows(weights, rows[first:last], scores)
        if edge > 0:
            _accumulate(level.edge_scores[edge * width - lanes : edge * width], scores[lanes:], scores[2 * lanes :])
        _subtract(scores[2 * lanes :], scores[:lanes])


@inline
def _accumulate(inside_so_far: Array, closing: Array, inside: Array) -> None:
    for lane in range(len(inside_so_far)):
        closing[lane] += inside_so_far[lane]
        inside[lane] += inside_so_far[lane]


@inline
def _subtract(inside_so_far: Array, opening: Array) -> None:
    for lane in range(len(opening)):
        opening[lane] -= inside_so_far[lane]


@inline
def _add_candidates(scorer: Scorer, level: Level, found: int, window: tuple[int, int, int, int], labels: int) -> int:
    start, end, rule, lane = window
    width, rows = scorer.edges.width, found * MAX_FEATURES
    templates = span_templates(level.items, MARGIN + start, MARGIN + end, rule)
    level.feature_counts[1] = find_rows(scorer.spans, templates, level.span_rows, rows)
    while labels and found < len(level.candidates):
        label = lane + lowest_bit(labels)
        labels &= labels - 1
        candidate = level.candidates[found]
        candidate.start, candidate.end, candidate.label, candidate.rows = start, end, label, rows
        opening = level.edge_scores[np.uint64(start * width + label)]
        candidate.edge_score = opening + level.edge_scores[np.uint64(end * width + width // 3 + label)]
        found += 1
    return found


@routine
def propose(scorer: Scorer, level: Level, count: int, prune: np.float32) -> int:
    """Fill in and score the candidates over `count` items, and return their number."""
    grammar, items, width = scorer.grammar, level.items, scorer.edges.width
    root, blank = grammar.ranks.shape
    found = 0
    for start in range(count):
        first = items[np.uint64(MARGIN + start)]
        for block in range(len(grammar.pairs)):
            pairs, lane = grammar.pairs[block], block * LANES
            root_bit = 1 << (root - lane) if root < lane + LANES else 0
            allowed = wide(grammar.unary[block, first.symbol])
            allowed &= root_bit if first.chain >= MAX_UNARY_CHAIN else -1
            alive, symbol, end = wide(pairs[blank, first.symbol]), np.uint64(first.symbol), start + 1
            rule = mix(SEED, symbol)
            while True:
                if end - start < count:
                    allowed &= ~root_bit
                elif count > 1:
                    allowed |= grammar.tops[block]
                passed = lanes_above(level.edge_scores, start * width + lane, end * width + width // 3 + lane, prune)
                if end == level.wanted[start, 0] and level.wanted[start, 1] // LANES == block:
                    passed |= 1 << (level.wanted[start, 1] - lane)
                if allowed & passed and found < len(level.candidates):
                    found = _add_candidates(scorer, level, found, (start, end, rule, lane), allowed & passed)
                following = np.uint64(items[np.uint64(MARGIN + end)].symbol)
                alive &= pairs[symbol, following]
                if end == count or end - start == MAX_CHILDREN or not (alive or start == 0):
                    break
                symbol, end, rule = following, end + 1, mix(rule, following)
                allowed = alive & pairs[symbol, np.uint64(blank)]
    for candidate in level.candidates[:found]:
        rows = level.span_rows[candidate.rows : candidate.rows + level.feature_counts[1]]
        candidate.score = candidate.edge_score + score_outcome(scorer.spans, rows, candidate.label)
        if scorer.margin and is_wanted(level, candidate):
            candidate.score -= scorer.margin
    return found
