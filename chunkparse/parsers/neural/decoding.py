"""From span scores to trees: prune by probability, label what is left, and keep the best set that nests.

A phrase gains its chance of being right, less a threshold. Near half the expected F1, that maximises F1.
"""

from typing import NamedTuple

import numpy as np

from chunkparse.native.jit import Array, kernel, routine, vectorised
from chunkparse.parsers.neural.chart import Chart, inside, outside
from chunkparse.trees.forest import NONE, PHRASE

_SURE = 0.8  # a span this likely is kept even if no one label is likely
_SKIP = -1
CANDIDATE = np.dtype(
    [
        *((name, np.int32) for name in ("sentence", "first", "last", "chain")),
        ("chance", np.float32),
        ("gain", np.float32),
    ]
)


class Pairing(NamedTuple):
    """A span scores the dot product of its first token's start and its last token's end, plus its length's score."""

    starts: Array
    ends: Array
    length_scores: Array


@vectorised
def score_spans(pairing: Pairing, base: int, length: int, scores: Array) -> None:
    width = pairing.ends.shape[1]
    for first in range(length):
        start = pairing.starts[base + first]
        for last in range(first, length):
            end, total = pairing.ends[base + last], np.float32(0)
            for column in range(width):
                total += start[column] * end[column]
            by_length = pairing.length_scores[min(last - first, len(pairing.length_scores) - 1)]
            scores[first, last] = total / np.sqrt(np.float32(width)) + by_length


@kernel
def likely_spans(pairing: Pairing, chart: Chart, sentences: Array, threshold: float) -> Array:
    """The spans that could gain, by sentence and first token, longest first."""
    # A sentence's chances add up to less than twice its length.
    candidates = np.zeros(int(2 * sentences[-1] / threshold) + len(sentences), CANDIDATE)
    scores, found = np.empty_like(chart.unit), 0
    for sentence in range(len(sentences) - 1):
        length = sentences[sentence + 1] - sentences[sentence]
        score_spans(pairing, sentences[sentence], length, scores)
        inside(chart, scores, length)
        outside(chart, scores, length)
        for first in range(length):
            for last in range(length - 1, first - 1, -1):
                if scores[first, last] > threshold and found < len(candidates):
                    each, found = candidates[found], found + 1
                    each.sentence, each.first, each.last = sentence, first, last
                    each.chance = min(scores[first, last], 1)
    return candidates[:found]


def number_slots(chains: Array) -> Array:
    """Chains with each label numbered apart from its repeats: the inner NP of [NP, NP] is another event."""
    repeats = np.tril(chains[:, :, None] == chains[:, None, :], -1).sum(axis=2)
    slots = np.unique(chains * chains.shape[1] + repeats, return_inverse=True)[1].reshape(chains.shape)
    return np.where(chains == NONE, NONE, slots)


@routine
def _slot_chances(scores: Array, slots: Array, chance: float, out: Array) -> None:
    top, total = scores[0], 0.0
    for score in scores:
        top = max(top, score)
    out[:] = 0
    for chain, score in enumerate(scores):
        if score > top - 10:
            weight = np.exp(score - top)
            total += weight
            for slot in slots[chain]:
                out[slot] += weight  # NONE lands in the spare last place
    for slot in range(len(out)):
        out[slot] *= chance / total


@kernel
def choose_chains(candidates: Array, scores: Array, slots: Array, threshold: float) -> Array:
    """Set each candidate's best chain and gain, and return the chance of each phrase in that chain."""
    chances, confidences = np.empty(slots.max() + 2), np.zeros((len(candidates), slots.shape[1]), np.float32)
    for number, candidate in enumerate(candidates):
        _slot_chances(scores[number, : len(slots)], slots, candidate.chance, chances)
        chances[NONE], best = threshold, -np.inf
        for chain in range(len(slots)):
            gain = 0.0
            for depth in range(slots.shape[1]):
                gain += chances[slots[chain, depth]] - threshold
            if gain > best:
                candidate.chain, best = chain, gain
        candidate.gain = max(best, candidate.chance - _SURE)
        for depth in range(slots.shape[1]):
            confidences[number, depth] = chances[slots[candidate.chain, depth]]
    return confidences


@routine
def _fill(candidates: Array, length: int, best: Array, opener: Array) -> None:
    """best[first, end]: the most that spans within gain. opener: the candidate that starts them, short of `end`."""
    stop = len(candidates)
    best[length, length] = 0
    for first in range(length - 1, -1, -1):
        start = stop
        while start > 0 and candidates[start - 1].first == first:
            start -= 1
        best[first, first] = 0
        for end in range(first + 1, length + 1):
            best[first, end], opener[first, end] = best[first + 1, end], _SKIP
            for number in range(stop - 1, start - 1, -1):
                split = candidates[number].last + 1
                if split == end:
                    best[first, end] += max(candidates[number].gain, 0)
                elif split < end and best[first, split] + best[split, end] > best[first, end]:
                    best[first, end], opener[first, end] = best[first, split] + best[split, end], number
        stop = start


@routine
def _trace(candidates: Array, length: int, opener: Array, ends: Array, chosen: Array) -> None:
    """Walk left to right, with a stack of the ends of the ranges that are open."""
    ends[0], depth, number = length, 0, 0
    for first in range(length):
        while ends[depth] == first:
            depth -= 1
        while number < len(candidates) and candidates[number].first == first:
            if opener[first, ends[depth]] == number:
                ends[depth + 1], depth = candidates[number].last + 1, depth + 1
            chosen[number] = candidates[number].last + 1 == ends[depth] and candidates[number].gain > 0
            number += 1


@kernel
def best_nesting(candidates: Array, sentences: Array) -> Array:
    """Which candidates make the set of greatest gain in which none cross. They are in `likely_spans`' order."""
    size = np.diff(sentences).max() + 2
    best, opener, ends = np.empty((size, size)), np.empty((size, size), np.int32), np.empty(size, np.int32)
    chosen, stop = np.zeros(len(candidates), np.bool_), 0
    for sentence in range(len(sentences) - 1):
        start, length = stop, sentences[sentence + 1] - sentences[sentence]
        while stop < len(candidates) and candidates[stop].sentence == sentence:
            stop += 1
        _fill(candidates[start:stop], length, best, opener)
        _trace(candidates[start:stop], length, opener, ends, chosen[start:stop])
    return chosen


def unfold(candidates: Array, chosen: Array, chains: Array, confidences: Array) -> tuple[Array, Array]:
    """The chosen chains as phrases in pre-order, without heads or parents, and each one's candidate."""
    labels = chains[candidates["chain"]]
    owner, depth = np.nonzero(chosen[:, None] & (labels != NONE))
    phrases = np.zeros(len(owner), PHRASE)
    phrases["label"], phrases["confidence"] = labels[owner, depth], confidences[owner, depth]
    phrases["first"], phrases["last"] = candidates["first"][owner], candidates["last"][owner]
    return phrases, owner
