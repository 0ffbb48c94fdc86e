from collections import Counter

from chunkparse.training.variation import varied
from tests.support import forest_of

SENTENCE = "(S (NP (NNP NATO)) (VP (VBZ meets) (PP (IN in) (NP (NNP Oslo)))) (. .))"


def test_every_style_occurs_and_the_trees_stay():
    trees = list(varied(forest_of(SENTENCE * 400), 0.5, 1).trees())
    texts = Counter(" ".join(tree.words) for tree in trees)
    styles = {"NATO meets in Oslo", "nato meets in oslo", "NATO Meets In Oslo", "NATO Meets in Oslo"}
    styles |= {"Nato Meets In Oslo", "NATO MEETS IN OSLO"}
    assert set(texts) == styles | {f"{style} ." for style in styles}
    assert 170 < texts["NATO meets in Oslo ."] + texts["NATO meets in Oslo"] < 230
    for tree in trees:
        assert tree.tags == ["NNP", "VBZ", "IN", "NNP", "."][: len(tree.words)]
        spans = [(each.label, each.first, each.last) for each in tree.brackets]
        assert spans == [("S", 0, len(tree.words) - 1), ("NP", 0, 0), ("VP", 1, 3), ("PP", 2, 3), ("NP", 3, 3)]


def test_a_stop_stays_if_a_phrase_or_the_sentence_needs_it():
    forest = forest_of("(X (. .))(S (VB Go) (X (. .)))(S (VB Go) (. ?))(NP (NN etc.))" * 20)
    assert varied(forest, 1, 1).tokens.sentences.tolist() == forest.tokens.sentences.tolist()
