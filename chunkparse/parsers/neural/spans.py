"""Scoring a sentence's spans, and keeping those that are likely to be phrases."""

from typing import NamedTuple

import numpy as np

from chunkparse.native.jit import Array, kernel, routine
from chunkparse.native.lanes import WIDTH, at_least, first_lanes, load, repeated, store, whole_vectors
from chunkparse.native.simd import lowest_bit
from chunkparse.native.squares import store_rectified_columns
from chunkparse.parsers.neural.chart import Chart, inside, new_chart, outside
from chunkparse.parsers.neural.forward import Readings

_AT_ONCE = 4  # first tokens whose spans are scored together, to load each end once for all
CANDIDATE = np.dtype(
    [
        *((name, np.int32) for name in ("sentence", "first", "last", "chain")),
        ("chance", np.float32),
        ("gain", np.float32),
    ]
)


class Pairing(NamedTuple):
    """A span scores the dot product of its start and its rectified end, plus its length's score."""

    width: int
    length_scores: Array
    least_score: float  # a span with less is pruned
    least_chance: float


@routine
def multiply_ends(readings: Readings, base: int, length: int, ends: Array, products: Array) -> None:
    """products[first, last], for the sentence whose start mark is at `base`. `ends` is room, by column and token."""
    starts = readings.starts
    for token in range(0, length, WIDTH):
        for column in range(0, len(ends), WIDTH):
            store_rectified_columns(readings.gaps, base + token + 1, len(ends) + column, ends, column, token)
    for first in range(0, length, _AT_ONCE):
        row, last_row = base + first, base + length
        row2, row3, row4 = min(row + 1, last_row), min(row + 2, last_row), min(row + 3, last_row)
        for last in range(first - first % WIDTH, length, WIDTH):
            total = total2 = total3 = total4 = repeated(0)
            for column in range(len(ends)):
                end = load(ends, column, last)
                total += end * starts[np.uint64(row), column]
                total2 += end * starts[np.uint64(row2), column]
                total3 += end * starts[np.uint64(row3), column]
                total4 += end * starts[np.uint64(row4), column]
            store(products, first, last, total)
            store(products, first + 1, last, total2)
            store(products, first + 2, last, total3)
            store(products, first + 3, last, total4)


@routine
def score_spans(
    pairing: Pairing, readings: Readings, base: int, length: int, room: tuple[Array, Array], out: Array
) -> None:
    """out[reach, first], for the sentence whose start mark is at `base`."""
    ends, products = room
    multiply_ends(readings, base, length, ends, products)
    for reach in range(length):
        by_length = pairing.length_scores[min(reach, len(pairing.length_scores) - 1)]
        for first in range(length - reach):
            out[reach, first] = products[first, np.uint64(first + reach)] + by_length


@kernel
def scoring_room(width: int, longest: int) -> tuple[Array, Array]:
    columns = whole_vectors(longest)
    return np.zeros((width, columns), np.float32), np.empty((longest + _AT_ONCE, columns), np.float32)


@routine
def _collect(chart: Chart, length: int, least_chance: float, places: Array, found: Array, out: Array) -> int:
    """Put the likely spans in `out` by first token, longest first, and return their number. It is a counting sort."""
    places[: length + 1] = 0
    count = 0
    for reach in range(length - 1, -1, -1):
        for first in range(0, length - reach, WIDTH):
            likely = at_least(load(chart.spans, reach, first), least_chance) & first_lanes(length - reach - first)
            while likely and count < len(out):
                found[count, 0], found[count, 1] = reach, first + lowest_bit(likely)
                places[found[count, 1] + 1] += 1
                likely &= likely - 1
                count += 1
    for first in range(length):
        places[first + 1] += places[first]
    for number in range(count):
        reach, first = found[number, 0], found[number, 1]
        candidate = out[places[first]]
        candidate.first, candidate.last = first, first + reach
        candidate.chance = min(chart.spans[reach, first], 1)
        places[first] += 1
    return count


@kernel
def likely_spans(pairing: Pairing, readings: Readings, bounds: Array) -> Array:
    """The candidates of sentences that come longest first: by sentence and first token, longest first."""
    longest = bounds[1] - 2
    # A sentence's chances add up to less than twice its length.
    candidates = np.empty(int(2 * bounds[-1] / pairing.least_chance), CANDIDATE)
    found, places = np.empty((len(candidates), 2), np.int64), np.empty(longest + 1, np.int64)
    chart = new_chart(longest)
    room = scoring_room(pairing.width, longest)
    count = 0
    for sentence in range(len(bounds) - 1):
        length = bounds[sentence + 1] - bounds[sentence] - 2
        score_spans(pairing, readings, bounds[sentence], length, room, chart.spans)
        inside(chart, length, pairing.least_score)
        outside(chart, length)
        added = _collect(chart, length, pairing.least_chance, places, found, candidates[count:])
        for number in range(count, count + added):
            candidates[number].sentence = sentence
        count += added
    return candidates[:count]
