"""The neural parser as a model: its stored arrays, and parsing a batch without PyTorch."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chunkparse.native.jit import Array
from chunkparse.native.matrices import apply
from chunkparse.parsers.finishing.confidence import Calibration
from chunkparse.parsers.neural.chart import new_chart
from chunkparse.parsers.neural.decoding import Pairing, best_nesting, choose_chains, likely_spans, number_slots, unfold
from chunkparse.parsers.neural.encoder import embed, encode
from chunkparse.parsers.neural.inputs import Inputs, Vocabulary
from chunkparse.parsers.neural.settings import NeuralSettings
from chunkparse.parsers.neural.stored import Exported, load_network
from chunkparse.tagging.tagger import Tagged, Tagger
from chunkparse.trees.forest import NONE, Forest, Tags, link_parents
from chunkparse.trees.heads import with_heads
from chunkparse.trees.tokens import Tokens, members, offsets_of, owners, ranges

GROUP_TOKENS = 512  # run through the network at once, so that their gates stay in the cache


class Readings(NamedTuple):
    """What the network says, by token."""

    tags: Array  # scores, then padding
    pairing: Pairing
    openings: Array
    closings: Array


def read(network: Exported, inputs: Inputs, sentences: Array, span_width: int) -> Readings:
    """Run the network over sentences that come longest first."""
    shifts = 2 * np.arange(len(sentences))
    states = encode(network.layers, embed(network.embeddings, inputs, sentences), sentences + shifts)
    places, half = np.arange(sentences[-1]) + shifts[owners(sentences)] + 1, states.shape[1] // 2
    gaps = apply(network.gaps, np.hstack([states[:-1, :half], states[1:, half:]]))
    cuts = np.cumsum([span_width] * 2 + [network.label_vectors.shape[1]] * 2)
    starts, ends, openings, closings, _ = np.split(gaps, cuts, axis=1)
    starts = apply(network.pairing, np.maximum(starts[places - 1], 0))
    pairing = Pairing(starts, np.maximum(ends[places], 0), network.length_scores)
    return Readings(apply(network.tagger, states[places]), pairing, openings[places - 1], closings[places])


def describe_spans(network: Exported, readings: Readings, firsts: Array, lasts: Array) -> Array:
    lengths = network.length_vectors[np.minimum(lasts - firsts, len(network.length_vectors) - 1)]
    return np.asarray(readings.openings[firsts] + readings.closings[lasts] + lengths)


@dataclass(frozen=True)
class NeuralParser:
    settings: NeuralSettings
    tagger: Tagger  # its guesses are among the network's inputs
    vocabulary: Vocabulary
    network: Exported
    labels: tuple[str, ...]
    functions: tuple[str, ...]
    chains: Array
    slots: Array
    ranks: Array
    calibration: Calibration

    def _parse_group(self, inputs: Inputs, sentences: Array) -> tuple[Array, Array, Array]:
        """Tags, phrases, and each sentence's number of phrases."""
        network, threshold = self.network, self.settings.threshold
        readings = read(network, inputs, sentences, self.settings.span_width)
        candidates = likely_spans(readings.pairing, new_chart(sentences[1]), sentences, threshold)
        bases = sentences[candidates["sentence"]]
        hidden = describe_spans(network, readings, bases + candidates["first"], bases + candidates["last"])
        confidences = choose_chains(candidates, apply(network.chainer, np.maximum(hidden, 0)), self.slots, threshold)
        phrases, owner = unfold(candidates, best_nesting(candidates, sentences), self.chains, confidences)
        functions = apply(network.functioner, np.maximum(hidden[owner] + network.label_vectors[phrases["label"]], 0))
        phrases["function"] = functions[:, : len(self.functions) + 1].argmax(axis=1) + NONE
        counts = np.bincount(candidates["sentence"][owner], minlength=len(sentences) - 1)
        return readings.tags[:, : len(self.tagger.names)].argmax(axis=1), phrases, counts

    def parse(self, tokens: Tokens, tags: Tags | None = None) -> Forest:
        return self.parse_tagged(tokens, self.tagger.tag(tokens), tags)

    def parse_tagged(self, tokens: Tokens, guessed: Tagged, tags: Tags | None = None) -> Forest:
        given = np.full(len(tokens.start), NONE, np.int32) if tags is None else tags.numbered_by(self.tagger.names)
        inputs = self.vocabulary.encode(tokens, guessed, given)
        order = np.argsort(-np.diff(tokens.sentences), kind="stable")
        places, bounds = members(tokens.sentences, order)
        groups = [
            self._parse_group(
                Inputs(*(column[places[bounds[start] : bounds[stop]]] for column in inputs)),
                bounds[start : stop + 1] - bounds[start],
            )
            for start, stop in ranges(bounds, GROUP_TOKENS)
        ]
        guesses, phrases, counts = map(np.concatenate, zip(*groups))
        given[places] = np.where(given[places] == NONE, guesses, given[places])
        chosen, offsets = members(offsets_of(counts), np.argsort(order))
        phrases, complete = link_parents(phrases[chosen], offsets), np.ones(len(order), bool)
        forest = Forest(tokens, Tags(given, self.tagger.names), phrases, offsets, complete, self.labels, self.functions)
        forest = with_heads(forest, self.ranks)
        self.calibration.apply(forest)
        return forest

    @staticmethod
    def from_arrays(arrays: Mapping[str, Array], settings: NeuralSettings) -> "NeuralParser":
        vocabulary = Vocabulary.from_arrays(arrays)
        return NeuralParser(
            settings,
            Tagger.from_arrays(arrays),
            vocabulary,
            load_network(arrays, vocabulary.vectors, settings.layers),
            tuple(arrays["labels"].tolist()),
            tuple(arrays["functions"].tolist()),
            arrays["chains"],
            number_slots(arrays["chains"]),
            arrays["ranks"],
            Calibration.from_arrays(arrays),
        )
