import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.thin import Models
from chunkparse.batches.pipeline import ParseSettings, Pipeline
from chunkparse.parsers.memory.construction import WAYS
from chunkparse.parsers.memory.instances import store_trees
from chunkparse.trees.forest import Tags
from chunkparse.trees.tokens import Tokens
from tests.support import FIXTURES, TINY, forest_of

STORED = """
(X (NP (D the) (N cat)) (P .)) (X (NP (D the) (N cat)) (P !))
(X (NP (NP (D a) (N cat)) (PP-LOC (I in) (NP (N town)))) (P .))
(X (NP (N cats) (AP-MOD (A galore))) (P .))
(X (NP (NML (A big) (N dog)) (N show)) (P .))
(X (NP (A old) (NML (N sea) (N port))) (P .)) (X (NP (A new) (NML (N toy) (N shop))) (P .))
(S (NP-SBJ (N rain)) (V fell)) (S (NP-SBJ (N snow)) (V fell))
"""
GRAMMAR = "NP -> D? A* N+\nlevel\nPP -> I NP\nlevel\nS -> NP V+"


@pytest.fixture(scope="module")
def tusbl(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tusbl")
    (folder / "trees").write_text(STORED)
    (folder / "grammar").write_text(GRAMMAR)
    models = Models(folder / "trees", ["tusbl"], grammar=str(folder / "grammar"), **{"tagger.clusters": ""})
    return models.pipeline("tusbl").method


def split(text):
    words, tags = zip(*(pair.split("/") for pair in text.split()))
    return Tokens.from_words([words]), Tags.from_strings(tags)


def brackets(forest):
    return [("-".join(filter(None, each[:2])), each.first, each.last) for each in next(forest.trees()).brackets]


@pytest.mark.parametrize(
    ("text", "ways", "wanted"),
    [
        ("rain/N fell/V", ["whole sentence"], [("S", 0, 1), ("NP-SBJ", 0, 0)]),
        ("big/A dog/N show/N", ["complete"], [("NP", 0, 2), ("NML", 0, 1)]),
        ("big/A dog/N", ["shortened"], [("NP", 0, 1), ("NML", 0, 1)]),
        ("big/A dog/N food/N", ["extended"], [("NP", 0, 2), ("NML", 0, 1)]),
        ("red/A dog/N food/N", ["by tags"], [("NP", 0, 2), ("NML", 1, 2)]),
        ("rain/N fell/V fell/V", ["complete"], [("S", 0, 2), ("NP-SBJ", 0, 0)]),
        ("red/A dog/N food/N ?/P", ["by tags"], [("X", 0, 3), ("NP", 0, 2), ("NML", 1, 2)]),
    ],
    ids=["sentence", "complete", "partial", "extend_tree", "tags", "sub-chunks", "chunk labels"],
)
def test_each_way_to_a_tree(tusbl, text, ways, wanted):
    tokens, tags = split(text)
    matches = tusbl.match(tokens, tags.numbered_by(tusbl.tagger.names), 2)[2]
    assert [WAYS[way] for way in matches["way"]] == ways
    assert brackets(tusbl.parse(tokens, tags)) == wanted


def test_a_partial_match_is_found_among_many_of_another_label(tmp_path):
    others = "".join(f"(Y (A big) (N dog) (P word{number}))" for number in range(200))
    (tmp_path / "trees").write_text(STORED + others)
    (tmp_path / "grammar").write_text(GRAMMAR)
    models = Models(tmp_path / "trees", ["tusbl"], grammar=str(tmp_path / "grammar"), **{"tagger.clusters": ""})
    forest = models.pipeline("tusbl").method.parse(*split("big/A dog/N food/N"))
    assert brackets(forest) == [("NP", 0, 2), ("NML", 0, 1)]


def test_shortening_leaves_no_phrase_twice(tusbl):
    base = tusbl.base
    (instance,) = base.words.instances[(base.words.instances["length"] == 4) & (base.words.instances["size"] == 4)]
    phrases, _ = base.copy_phrases(np.array([instance]), np.array([7]), np.array([2]))
    assert phrases[["label", "first", "last"]].tolist() == [(tusbl.labels.index("NP"), 7, 8)]


def test_attaching_the_next_chunk_mends_a_segmentation(tusbl):
    assert brackets(tusbl.parse(*split("cats/N galore/A"))) == [("NP", 0, 1), ("AP-MOD", 1, 1)]
    assert brackets(tusbl.parse(*split("dogs/N galore/A"))) == [("NP", 0, 0)]


class FixedTagger:
    def __init__(self, tagger, tags):
        self.names, self.tag = tagger.names, lambda tokens, _: tagger.tag(tokens, tags)


@pytest.mark.parametrize(
    ("text", "evidence", "wanted"),
    [("the/A cat/N", 2, ["D", "N"]), ("the/A cat/N", 3, ["A", "N"]), ("rain/V fell/V", 3, ["N", "V"])],
)
def test_enough_evidence_corrects_predicted_tags_but_never_given_ones(tusbl, text, evidence, wanted):
    tokens, tags = split(text)
    erring = replace(
        tusbl, tagger=FixedTagger(tusbl.tagger, tags), settings=replace(tusbl.settings, tag_evidence=evidence)
    )
    assert next(erring.parse(tokens).trees()).tags == wanted
    assert Pipeline(erring, ParseSettings()).parse(tokens, tags).tags is tags


@given(st.lists(st.text("abc", min_size=1, max_size=4), min_size=1, max_size=8))
def test_an_index_counts_every_yield_in_dictionary_order(sentences):
    base = store_trees(forest_of("".join(f"(X {' '.join(f'({tag} w)' for tag in tags)})" for tags in sentences)))
    names, stored = np.array(sorted(set("".join(sentences)))), base.tags.instances[base.tags.instances["label"] == 0]
    found = [("".join(names[base.tags.text[each["start"] :][: each["length"]]]), each["count"]) for each in stored]
    assert found == [(tags, sentences.count(tags)) for tags in sorted(set(sentences))]


def train(cli, folder, setting):
    return cli("train", "tusbl", "--data", TINY, "--output", folder, "--set", "tagger.clusters=", "--set", setting)


@pytest.mark.parametrize("grammar", ["", FIXTURES / "tiny.grammar"], ids=["induced", "file"])
def test_a_stored_sentence_gets_its_own_tree_back(cli, tmp_path, grammar):
    train(cli, tmp_path / "model", f"grammar={grammar}")
    result = json.loads(cli("evaluate", TINY, "--model", tmp_path / "model", "--functions", "--json").out)
    assert (result["exact_match"], result["tag_accuracy"], result["coverage"]) == (100, 100, 100)


def test_the_induced_grammar_can_be_edited_and_is_not_overwritten(cli, tmp_path):
    grammar = tmp_path / "my.grammar"
    train(cli, tmp_path / "first", f"write_grammar={grammar}")
    grammar.write_text(grammar.read_text() + "level\nADJP -> JJ CC JJ\n")
    assert "name a new file" in train(cli, tmp_path / "second", f"write_grammar={grammar}").err
    train(cli, tmp_path / "second", f"grammar={grammar}")
    first, second = (
        cli("text", "--model", tmp_path / name, "--input", "tagged", stdin="old/JJ and/CC cold/JJ").out
        for name in ("first", "second")
    )
    assert "ADJP" not in first
    assert second == "(TOP (ADJP (JJ old) (CC and) (JJ cold)))\n"
