"""The shipped en-accurate."""

import json
import subprocess
import sys

import pyarrow as pa
import pytest

import chunkparse
from tests.support import corpus, tiny_forest


@pytest.fixture(scope="module")
def accurate():
    return chunkparse.load("en-accurate")


def test_heads_and_functions(accurate):
    (sentence,) = accurate.parse("The old ferry left the harbour yesterday.").sentences
    assert [(each.label, each.function, sentence.tokens[each.head].text) for each in sentence.phrases] == [
        ("S", None, "left"),
        ("NP", "SBJ", "ferry"),
        ("VP", None, "left"),
        ("NP", None, "harbour"),
        ("NP", "TMP", "yesterday"),
    ]


def test_given_tags_steer_the_parse_and_are_kept(accurate):
    tags = pa.array([["NN", "VBZ"], ["NN", "NNS"], ["odd", "VBZ"]])
    rows = accurate.parse_arrow(pa.array([["Time", "flies"]] * 3), tags).to_pylist()
    verb, noun, odd = (row["sentences"][0]["tree"] for row in rows)
    assert "(VP (VBZ flies))" in verb and "(NP (NN Time) (NNS flies))" in noun and "(odd Time)" in odd


def test_a_sentence_gets_the_same_bits_in_any_batch(accurate):
    sentences = [tree.words for tree in tiny_forest().trees()]
    sentences.append([word for words in sentences for word in words])
    alone = [accurate.parse_arrow(pa.array([words]))[0].as_py() for words in sentences]
    assert accurate.parse_arrow(pa.array(sentences * 15)).to_pylist() == alone * 15


def test_parsing_needs_no_pytorch():
    program = (
        "import sys, chunkparse; print(chunkparse.load('en-accurate').parse('Go.').status, 'torch' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "ok False\n"


def test_it_clears_its_bars(cli):
    scores = json.loads(cli("evaluate", corpus("masc/dev.mrg.gz"), "--model=en-accurate", "--json").out)
    assert scores["f1"] >= 87.0 and scores["tag_accuracy"] >= 96.0
