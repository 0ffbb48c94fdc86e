import json
import math
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chunkparse.engines.local import LocalEngine
from chunkparse.jobs.training_data import read_training_data
from chunkparse.models.recipes import read_recipe
from chunkparse.native.jit import kernel
from chunkparse.parsers.items import MARGIN, new_items
from chunkparse.parsers.tsuruoka.bayes import estimate, filter_probability
from chunkparse.parsers.tsuruoka.candidates import compile_rules, new_windows, open_dictionary, slide
from chunkparse.parsers.tsuruoka.classifier import CHUNK, classify
from chunkparse.parsers.tsuruoka.examples import count_shard, make_shard
from chunkparse.parsers.tsuruoka.model import Tsuruoka
from chunkparse.parsers.tsuruoka.rules import normalise
from chunkparse.parsers.tsuruoka.search import Plan, new_search, parse_batch
from chunkparse.trees.forest import Tags
from chunkparse.trees.heads import head_ranks, with_heads
from chunkparse.trees.tokens import Tokens
from tests.support import TINY, assert_sound, forest_of

SMALL = {"tagger.clusters": "", "tagger.weights": 50_000}
OPTIONS = [f"--set={key}={value}" for key, value in SMALL.items()]


@kernel
def _slide(dictionary, items, count, out):
    return out[: slide(dictionary, items, count, out)]


@kernel
def _classify(classifier, items, count, windows, out):
    return out[: classify(classifier, items, count, windows, np.empty(100, np.uint32), out)]


def items_of(symbols, blank, words=0):
    items = new_items(len(symbols), blank)
    items["symbol"][MARGIN:-MARGIN], items["word"][MARGIN:-MARGIN] = symbols, words
    return items


TAGS, LABELS = ("NN", "NNS", ",", ":", "CC", "``"), ("NP", "X")
SEQUENCES = st.lists(st.sampled_from(TAGS + LABELS), min_size=1, max_size=7)


@given(st.lists(st.tuples(st.sampled_from(LABELS), SEQUENCES), min_size=1), SEQUENCES, st.booleans())
def test_the_sliding_window_matches_a_plain_lookup(drawn, sequence, normalised):
    form = normalise if normalised else list
    rules = {
        (label, " ".join(form(right))) for label, right in [*drawn, ("NP", sequence[1:] or sequence), ("NP", ["NN"])]
    }
    dictionary = open_dictionary(compile_rules(rules, normalised, TAGS, LABELS))
    items = items_of([(TAGS + LABELS).index(name) for name in sequence], 8)
    found = _slide(dictionary, items, len(sequence), new_windows(dictionary, len(sequence)))
    assert sorted((start, end, LABELS[label]) for start, end, label, *_ in found.tolist()) == [
        (start, end, label)
        for start, end in combinations(range(len(sequence) + 1), 2)
        for label in LABELS
        if (label, " ".join(form(sequence[start:end]))) in rules
    ]


def test_naive_bayes_against_probabilities_worked_by_hand():
    """Symbols are D, N, V, NP and the blank, _; the rules are NP -> D N and NP -> N.

    Right candidates: _ [D N] V and _ [N] V. The wrong one: D [N] V. For _ [N] V, with one added everywhere:
      right: prior 3/5, rule 2/4, left 3/7, right 3/7 = 27/490
      wrong: prior 2/5, rule 2/3, left 1/6, right 2/6 = 2/135
    """
    forest = forest_of("(TOP (NP (D a) (N b)) (V c)) (TOP (NP (N b)) (V c))")
    dictionary = open_dictionary(compile_rules([("NP", "D N"), ("NP", "N")], False, forest.tags.names, forest.labels))
    shard = make_shard(with_heads(forest, head_ranks({}, forest)), np.zeros(5, np.uint32))
    odds = estimate(count_shard((dictionary, 1), shard), dictionary.rules.labels)
    items = items_of([1, 2], 4)
    (window,) = _slide(dictionary, items, 2, new_windows(dictionary, 2)).view(np.recarray)
    assert filter_probability(odds, items.view(np.recarray), window) == pytest.approx((27 / 490) / (27 / 490 + 2 / 135))


@pytest.fixture(scope="module")
def model():
    """Trained on so little that it is unsure of nearly everything."""
    recipe = read_recipe("tsuruoka", SMALL | {"width": 0.6})
    return Tsuruoka.from_arrays(
        recipe.train(read_training_data([TINY] * 2, LocalEngine())[0]).arrays(), recipe.settings
    )


def enumerate_parses(model, sequence, low, high):
    """The score of every successful parse of a sequence of (symbol, word, unary chain)."""
    symbols, words, chains = zip(*sequence)
    items, windows = items_of(symbols, model.ranks.shape[1], words), new_windows(model.classifier.filters.dictionary, 9)
    items["chain"][MARGIN:-MARGIN] = chains
    chunks = _classify(model.classifier, items, len(sequence), windows, np.empty(len(windows), CHUNK)).tolist()
    assured = []
    for chunk in sorted(chunks, key=lambda chunk: -chunk[3]):
        if chunk[3] > high and all(chunk[1] <= other[0] or other[1] <= chunk[0] for other in assured):
            assured.append(chunk)
    doubtful = [chunk for chunk in chunks if low < chunk[3] <= high]
    for size in range(len(sequence) + 1):
        for choice in (sorted([*assured, *some]) for some in combinations(doubtful, size)):
            if any(a[1] > b[0] for a, b in pairwise(choice)):
                continue
            if not choice:
                yield from [1.0] * (len(sequence) == 1)
                continue
            following = list(sequence)
            for start, end, label, _ in reversed(choice):
                ranks = [model.ranks[label, symbol] for symbol in symbols[start:end]]
                head = start + [at for at, rank in enumerate(ranks) if rank == min(ranks)][-(min(ranks) % 2)]
                following[start:end] = [
                    (len(model.tagger.names) + label, words[head], (chains[head] + 1) * (end - start == 1))
                ]
            for score in enumerate_parses(model, following, low, high):
                yield score * math.prod(chunk[3] for chunk in choice)


def tagged_sentence(text):
    words, tags = zip(*(pair.split("/") for pair in text.split()))
    return Tokens.from_words([words]), Tags.from_strings(tags)


SHORT = [
    "the/DT cat/NN left/VBD ./.",
    "We/PRP saw/VBD the/DT boat/NN",
    "She/PRP sang/VBD at/IN noon/NN ./.",
    "at/IN ./.",
]


@pytest.mark.parametrize("margin", [0.0, 0.3, 0.45])
def test_search_matches_exhaustive_enumeration(model, margin):
    searching, choices = replace(model, plan=Plan(np.array([margin]), 10_000, 1.0)), 0
    for text in SHORT:
        tokens, tags = tagged_sentence(text)
        tagged, forest = model.tagger.tag(tokens, tags), searching.parse(tokens, tags)
        sequence = [(tag, word, 0) for tag, word in zip(tagged.tags, tagged.words["form"])]
        scores = list(enumerate_parses(model, sequence, 0.5 - margin, 0.5 + margin))
        assert forest.complete[0] == bool(scores)
        assert forest.phrases["confidence"].prod() == pytest.approx(max(scores, default=1.0), rel=1e-4)
        choices = max(choices, len(scores))
    assert margin < 0.4 or choices > 3


def test_a_sequence_is_scored_once_and_nodes_are_bounded(model):
    tokens, tags = tagged_sentence(SHORT[2] + " at/IN ./.")

    def sequences_scored(margins, max_nodes):
        plan = Plan(np.array(margins), max_nodes, 1.0)
        chart, stack = new_search(model.classifier, model.ranks, plan, 7)
        complete = parse_batch(model.classifier, plan, chart, stack, model.tagger.tag(tokens, tags), tokens.sentences)[
            2
        ]
        assert not complete[0]
        return chart.state["scored"][0]

    assert sequences_scored([0.45], 1000) == sequences_scored([0.45, 0.45], 1000) > 6
    assert sequences_scored([0.45], 3) == 4


@pytest.fixture
def bank(tmp_path):
    (tmp_path / "bank").write_text(TINY.read_text() * 10)
    return tmp_path / "bank"


def test_both_engines_and_a_stored_dictionary_give_one_model(cli, spark, bank, tmp_path):
    assert cli("rules", bank, "--output", tmp_path / "rules", "--engine=local").code == 0
    ways = {"local": ["--engine=local"], "spark": ["--engine=spark"], "stored": [f"--set=rules={tmp_path / 'rules'}"]}
    for name, options in ways.items():
        code, out, _ = cli("train", "tsuruoka", "--data", bank, "--output", tmp_path / name, *OPTIONS, *options)
        assert code == 0 and "false negatives" in out
    assert len({(tmp_path / name / "arrays.npz").read_bytes() for name in ways}) == 1
    pq.write_table(pa.table({"text": ["The cat saw a bird.", "of of of", "a , " * 100]}), tmp_path / "in.parquet")
    assert (
        cli(
            "parse", tmp_path / "in.parquet", tmp_path / "out", "--model", tmp_path / "spark", "--set=search=iterative"
        ).code
        == 0
    )
    sentences = [row["sentences"][0] for row in pq.read_table(tmp_path / "out")["parse"].to_pylist()]
    assert [sentence["status"] for sentence in sentences] == ["complete", "partial", "partial"]
    for sentence in sentences:
        assert_sound(sentence)


def test_the_threshold_costs_recall(cli, bank, tmp_path):
    assert cli("train", "tsuruoka", "--data", bank, "--output", tmp_path / "model", *OPTIONS).code == 0
    low, high = (
        json.loads(cli("evaluate", TINY, "--model", tmp_path / "model", "--json", f"--set=threshold={threshold}").out)
        for threshold in (0.5, 0.97)
    )
    assert low["f1"] == 100 and high["recall"] < 80 and high["coverage"] < low["coverage"]


def test_a_newer_dictionary_is_refused(cli, bank, tmp_path):
    rows = {"lhs": ["NP"], "rhs": ["NN"], "count": [1], "normalised": [True], "format_version": [2]}
    pq.write_table(pa.table(rows), tmp_path / "rules.parquet")
    code, _, err = cli(
        "train", "tsuruoka", "--data", bank, "--output", tmp_path / "m", f"--set=rules={tmp_path}/rules.parquet"
    )
    assert code == 1 and "format version 2; upgrade" in err
