"""The compiled network against PyTorch's."""

import numpy as np

from chunkparse.native.matrices import apply, quantise
from chunkparse.parsers.neural.decoding import score_spans
from chunkparse.parsers.neural.inputs import Inputs, Vocabulary
from chunkparse.parsers.neural.lessons import make_batch, make_lessons
from chunkparse.parsers.neural.model import describe_spans, read
from chunkparse.parsers.neural.settings import NeuralSettings
from chunkparse.parsers.neural.stored import export, load_network
from chunkparse.tagging.lexicon import build_lexicon, read_clusters
from chunkparse.tagging.tagger import Tagged
from chunkparse.tagging.words import describe
from chunkparse.trees.tokens import members
from tests.support import tiny_forest

# Sizes that fill no vector and no tile.
SETTINGS = NeuralSettings(embedding=21, hidden=19, layers=2, span_width=23, label_width=13)


def assert_close(ours, theirs):
    assert np.abs(ours - theirs).max() < 0.01 * theirs.std()


def test_every_output_matches(torch):
    from chunkparse.parsers.neural.network import Network, Shape

    forest = tiny_forest()
    tokens, tags = forest.tokens, forest.tags.ids
    tagged = Tagged(describe(build_lexicon(tokens, tags, read_clusters("")), tokens), tags, tags)
    vocabulary = Vocabulary.build(tagged, tags, 1, ["the", "a"], np.array([[1.0, 0, 2], [0, 3, 1]]))
    lessons, chains = make_lessons(forest, np.zeros(len(forest), int), tagged, vocabulary, forest.phrases["function"])
    assert set(lessons.inputs.vectors) == {0, 1, 2}
    torch.manual_seed(0)
    shape = Shape(vocabulary.vectors, vocabulary.row_count, len(forest.tags.names), len(chains), len(forest.labels), 5)
    network = Network(shape, SETTINGS).eval().requires_grad_(False)
    for name, weights in network.named_parameters():
        if name != "table.weight":  # its blank row must stay blank
            weights += 0.1 * torch.randn_like(weights)
        if weights.ndim == 2:  # to what eight bits can hold, so that the tolerance can be tight
            integers, scales = quantise(weights.numpy())
            weights.copy_(torch.from_numpy(integers * scales[:, None]))
    stored = export({name: each.numpy() for name, each in network.named_parameters()}, SETTINGS.layers)
    ours = load_network(stored, vocabulary.vectors, SETTINGS.layers)
    order = np.argsort(-np.diff(tokens.sentences), kind="stable")
    places, sentences = members(tokens.sentences, order)
    readings = read(ours, Inputs(*(each[places] for each in lessons.inputs)), sentences, SETTINGS.span_width)
    for number, start, length in zip(order, sentences, np.diff(sentences)):
        batch = make_batch(lessons, np.array([number]), 0, None)  # alone, since PyTorch reads through padding
        encoded = network.encode(batch)
        their_chains, their_functions = network.name_spans(encoded, batch)
        assert_close(readings.tags[start : start + length, : shape.tags], encoded.tags[1:-1, 0].numpy())
        scores, upper = np.zeros((length, length), np.float32), np.triu_indices(length)
        score_spans(readings.pairing, start, length, scores)
        assert_close(scores[upper], encoded.spans[0].numpy()[upper])
        hidden = describe_spans(ours, readings, start + batch.firsts, start + batch.lasts)
        assert_close(apply(ours.chainer, hidden.clip(0))[:, : shape.chains], their_chains.numpy())
        labelled = (hidden[batch.phrase_spans] + ours.label_vectors[batch.labels]).clip(0)
        assert_close(apply(ours.functioner, labelled)[:, : shape.functions], their_functions.numpy())
