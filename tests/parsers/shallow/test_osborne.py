import numpy as np

from chunkparse.parsers.shallow.osborne import Named, configurations, transitions
from chunkparse.parsers.shallow.ratnaparkhi import MaxentSettings, train_beam_tagger
from chunkparse.trees.tokens import Tokens

LABELS = ["O", "I-NP", "B-NP"]


def train(sentences, labels):
    return train_beam_tagger(Tokens.from_words(sentences), np.array(labels), 3, MaxentSettings(weights=1 << 16), 1)


def test_the_fourth_configuration():
    tokens = Tokens.from_words([["A", "kitten"], ["Oh"]])
    tags, labels = Named(np.array([0, 1, 2]), ["DT", "NN", "UH"]), Named(np.array([2, 1, 0]), LABELS)
    parts = ["tag", "next_tag", "label", "next_label_end", "word_start", "word_end"]
    assert configurations(parts, tokens, tags, labels).words() == ["DTNNB-NPNPAA", "NNI-NPkitten", "UHOOhOh"]


def test_illegal_labels_can_be_forbidden():
    tagger, tokens = train([["x", "y"]] * 20, [0, 1] * 20), Tokens.from_words([["x", "y"], ["y"]])
    assert tagger.tag(tokens, transitions(LABELS, False), 5)[0].tolist()[:2] == [0, 1]
    labels = tagger.tag(tokens, transitions(LABELS, True), 5)[0].tolist()
    assert labels[:2] != [0, 1] and 1 not in (labels[0], labels[2])


def test_rare_words_count_through_their_endings():
    sentences = [[f"{start}{end}"] for start in "abcdefghijkl" for end in ("ness", "ly")]
    tagger = train(sentences, [2, 0] * 12)
    assert tagger.tag(Tokens.from_words([["oddly"], ["oddness"]]), transitions(LABELS, False), 1)[0].tolist() == [0, 2]


def test_a_full_beam_finds_likelier_paths_than_a_greedy_one():
    random = np.random.default_rng(1)
    sentences = random.choice(list("abcdef"), (60, 4)).tolist()
    tagger, tokens = train(sentences, random.integers(0, 3, 240)), Tokens.from_words(sentences)
    greedy, full = (tagger.tag(tokens, transitions(LABELS, False), beam)[1].reshape(60, 4).prod(1) for beam in (1, 81))
    assert (full >= greedy - 1e-6).all() and (full > greedy + 1e-3).any()
