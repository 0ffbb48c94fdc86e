"""The compiled level against slow, obvious references."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chunkparse.native.jit import kernel
from chunkparse.native.weights import new_learner
from chunkparse.parsers.cascade.grammar import induce_grammar
from chunkparse.parsers.cascade.lattice import new_lattice, set_marginals, viterbi
from chunkparse.parsers.cascade.level import CANDIDATE, Scorer, edge_rows, new_level, propose, score_edges
from chunkparse.parsers.items import MARGIN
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
    score_edges(scorer, level, count)
    return level.candidates[: propose(scorer, level, count, scorer.prune)]


@pytest.mark.parametrize("prune", [-np.inf, -4.0])
def test_candidates_and_scores_match_the_definition(prune):
    forest, random = tiny_forest(), np.random.default_rng(0)
    edges, spans = new_learner(96_000, 96, 96, 1).weights, new_learner(9000, 32, 1, 1).weights
    edges.values[:], spans.values[:] = random.normal(size=96_000), random.normal(size=9000)
    scorer = Scorer(induce_grammar(forest, head_ranks({}, forest), 1), edges, spans, np.float32(prune), 1, 0.0)
    names = forest.tags.names + forest.labels
    symbols = [names.index(name) for name in ("DT", "JJ", "NN", "VBD", "NP", "PP", "VP", ".")]
    level, count = new_level(scorer, len(symbols)), len(symbols)
    level.items["symbol"][MARGIN : MARGIN + count] = symbols
    found = _propose(scorer, level, count)

    children = children_of(forest)
    rules = [
        (label, children.symbols[start:end].tolist())
        for label, start, end in zip(forest.phrases["label"], children.offsets, children.offsets[1:])
    ]
    pairs = {(label, *pair) for label, right in rules if len(right) > 1 for pair in pairwise([None, *right, None])}
    rows = [level.edge_rows[slice(*edge_rows(level, edge))] for edge in range(count + 1)]
    starts, ends, insides = (
        [sum(edges.values[row + third : row + third + 32] for row in edge) for edge in rows] for third in (0, 32, 64)
    )
    expected = {}
    for start, end in combinations(range(count + 1), 2):
        for label, name in enumerate(forest.labels):
            window = symbols[start:end]
            seen = len(window) > 1 and all((label, *pair) in pairs for pair in pairwise([None, *window, None]))
            score = starts[start][label] + ends[end][label] + sum(row[label] for row in insides[start + 1 : end])
            if (seen or (label, window) in rules or (window == symbols and name in ("S", "NP"))) and score > prune:
                expected[start, end, label] = score
    assert len(expected) >= 3
    assert {(c["start"], c["end"], c["label"]): c["edge_score"] for c in found} == pytest.approx(expected, abs=1e-3)
    for c in found:
        span_score = spans.values[level.span_rows[c["rows"] :][: level.feature_counts[1]] + c["label"]].sum()
        assert c["score"] == pytest.approx(c["edge_score"] + span_score, abs=1e-3)
