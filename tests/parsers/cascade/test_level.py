"""The compiled level against slow, obvious references."""

import re
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chunkparse.models.store import read_model
from chunkparse.native.jit import kernel
from chunkparse.native.weights import new_learner
from chunkparse.parsers.cascade.decoding import reduce
from chunkparse.parsers.cascade.edges import row_width, score_edges
from chunkparse.parsers.cascade.features import EDGE_ROWS, SPAN_ROWS
from chunkparse.parsers.cascade.grammar import induce_grammar
from chunkparse.parsers.cascade.lattice import new_lattice, set_marginals, viterbi
from chunkparse.parsers.cascade.level import CANDIDATE, Scorer, new_level, propose, score_spans
from chunkparse.parsers.items import MARGIN
from chunkparse.trees.forest import PHRASE
from chunkparse.trees.heads import head_ranks
from chunkparse.trees.levels import children_of
from tests.support import tiny_forest


@kernel
def _decode(lattice, candidates, count):
    chunks = viterbi(lattice, candidates, count)
    set_marginals(lattice, candidates, count)
    return lattice.chosen[:chunks]


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(1, 3), st.integers(-60, 60)), min_size=1, max_size=8))
def test_viterbi_and_marginals_match_enumeration(drawn):
    candidates = np.zeros(len(drawn), CANDIDATE)
    for candidate, (start, length, score) in zip(candidates, sorted(drawn)):
        candidate["start"], candidate["end"], candidate["score"] = start, min(start + length, 6), score / 10
    chunkings = {
        chunking: candidates["score"][list(chunking)].sum()
        for size in range(1, len(drawn) + 1)
        for chunking in combinations(range(len(drawn)), size)
        if all(candidates[a]["end"] <= candidates[b]["start"] for a, b in pairwise(chunking))
    }
    chosen = tuple(_decode(new_lattice(6), candidates, 6))
    assert (chunkings[chosen] if chosen else 0) == pytest.approx(max(0, *chunkings.values()), abs=1e-4)
    total = sum(map(np.exp, chunkings.values()))
    expected = [sum(np.exp(s) for chunking, s in chunkings.items() if n in chunking) / total for n in range(len(drawn))]
    assert candidates["marginal"] == pytest.approx(expected, abs=1e-3)


def test_marginals_survive_huge_scores():
    candidates = np.zeros(200, CANDIDATE)
    candidates["start"], candidates["end"], candidates["score"] = np.arange(200), np.arange(200) + 1, 50
    assert len(_decode(new_lattice(200), candidates, 200)) == 200
    assert candidates["marginal"] == pytest.approx(1)


@kernel
def _propose(scorer, level, count):
    score_edges(scorer.edges, level.edges, level.items, count)
    found = propose(scorer, level, count, scorer.prune)
    score_spans(scorer, level, found)
    return level.candidates[:found]


def random_level(forest, width, prune, names):
    random = np.random.default_rng(0)
    edges, spans = new_learner(96_000, width, width, 1).weights, new_learner(9000, 32, 1, 1).weights
    edges.values[:], spans.values[:] = random.normal(size=96_000), random.normal(size=9000)
    scorer = Scorer(induce_grammar(forest, head_ranks({}, forest), 1), edges, spans, np.float32(prune), 1, 0.0)
    level, places = new_level(scorer, len(names)), slice(MARGIN, MARGIN + len(names))
    level.items["symbol"][places] = [(forest.tags.names + forest.labels).index(name) for name in names]
    level.items["first"][places] = level.items["last"][places] = np.arange(len(names))
    level.edges.is_new[places] = True
    return scorer, level


@pytest.mark.parametrize(("width", "prune"), [(96, -np.inf), (96, -4.0), (64, -4.0)])
def test_candidates_and_scores_match_the_definition(width, prune):
    forest, count, lanes = tiny_forest(), 8, width // 3
    scorer, level = random_level(forest, width, prune, ["DT", "JJ", "NN", "VBD", "NP", "PP", "VP", "."])
    edges, spans, symbols = scorer.edges, scorer.spans, level.items["symbol"][MARGIN : MARGIN + count].tolist()
    found = _propose(scorer, level, count)

    children = children_of(forest)
    rules = [
        (label, children.symbols[start:end].tolist())
        for label, start, end in zip(forest.phrases["label"], children.offsets, children.offsets[1:])
    ]
    pairs = {(label, *pair) for label, right in rules if len(right) > 1 for pair in pairwise([None, *right, None])}
    rows = level.edges.rows.reshape(-1, EDGE_ROWS)
    starts, ends, insides = (
        [sum(edges.values[row + third : row + third + lanes] for row in edge) for edge in rows]
        for third in (0, lanes, 2 * lanes)
    )
    expected = {}
    for start, end in combinations(range(count + 1), 2):
        for label, name in enumerate(forest.labels):
            window = symbols[start:end]
            seen = len(window) > 1 and all((label, *pair) in pairs for pair in pairwise([None, *window, None]))
            lane = min(label, lanes - 1)
            score = starts[start][lane] + ends[end][lane] + sum(row[lane] for row in insides[start + 1 : end])
            if (seen or (label, window) in rules or (window == symbols and name in ("S", "NP"))) and score > prune:
                expected[start, end, label] = score
    assert len(expected) >= 3
    assert {(c["start"], c["end"], c["label"]): c["edge_score"] for c in found} == pytest.approx(expected, abs=1e-3)
    for c in found:
        span_score = spans.values[level.span_rows[c["rows"] :][:SPAN_ROWS] + c["label"]].sum()
        assert c["score"] == pytest.approx(c["edge_score"] + span_score, abs=1e-3)


@kernel
def _reduce(scorer, level, count, chosen, phrases):
    return reduce(scorer, level, count, chosen, phrases)


def test_kept_edge_scores_equal_fresh_ones():
    count, random = 24, np.random.default_rng(0)
    scorer, level = random_level(tiny_forest(), 64, -np.inf, ["DT", "NN", "VBD", "DT", "JJ", "NN", "IN", "NN"] * 3)
    scored = ["start", "end", "label", "edge_score", "score"]  # marginals are not set yet
    for _ in range(12):
        kept = _propose(scorer, level, count).copy()
        level.edges.is_new[:] = True
        assert kept[scored].tolist() == _propose(scorer, level, count)[scored].tolist()
        level.edges.is_new[:] = False
        chosen = random.choice(np.flatnonzero(kept["end"] - kept["start"] < 4), 1).astype(np.int32)
        count = _reduce(scorer, level, count, chosen, np.zeros(1, PHRASE))


def test_only_rare_labels_share_a_lane():
    assert [row_width(np.array(counts)) for counts in ([9] * 20, [999] * 20 + [5] * 9, [9] * 25, [999] + [1] * 40)] == [
        64,
        64,
        96,
        192,
    ]


def test_labels_that_share_a_lane_are_still_told_apart(cli, tmp_path):
    common = "".join(f"(S (L{n} (a{n} a{n}) (b y)) (c z))" for n in range(19)) * 160
    rare = "".join(f"(S (R{n} (r{n} r{n}) (b y)) (c z))" for n in range(3))
    options = ["--set=heads=", "--set=tagger.clusters=", "--set=tagger.weights=50000", "--set=held_out=0"]
    (tmp_path / "bank").write_text(common + rare * 10)
    assert cli("train", "en-fast", "--data", tmp_path / "bank", "--output", tmp_path / "model", *options).code == 0
    assert read_model(str(tmp_path / "model")).arrays()["edges.layout"][2] == 64
    printed = cli(
        "text", "--model", tmp_path / "model", "--input=tagged", stdin="\n".join(f"r{n}/r{n} y/b z/c" for n in range(3))
    ).out
    assert re.findall(r"R\d", printed) == ["R0", "R1", "R2"]
