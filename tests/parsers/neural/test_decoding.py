"""The compiled charts against enumeration."""

from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chunkparse.native.matrices import pad_rows
from chunkparse.parsers.neural.chains import collapse
from chunkparse.parsers.neural.chart import marginals
from chunkparse.parsers.neural.labels import choose_chains, make_chains
from chunkparse.parsers.neural.nesting import best_nesting
from chunkparse.parsers.neural.spans import CANDIDATE
from tests.support import forest_of


def nests(spans):
    return not any(a < c <= b < d or c < a <= d < b for (a, b), (c, d) in combinations(spans, 2))


def bracketings(spans):
    found = [()]
    for span in spans:
        found += [(*some, span) for some in found if nests((*some, span))]
    return found


@pytest.mark.parametrize("length", [1, 2, 3, 5])
def test_the_chances_of_spans(length):
    scores = np.random.default_rng(length).normal(0, 2, (1, 6, 6)).astype(np.float32)
    weights = {
        some: np.exp(sum(scores[0][span] for span in some))
        for some in bracketings(list(combinations_with_replacement(range(length), 2)))
    }
    total, expected = sum(weights.values()), np.zeros((6, 6))
    for some, weight in weights.items():
        for span in some:
            expected[span] += weight / total
    assert marginals(scores, np.array([length])) == pytest.approx(np.log(total), abs=1e-3)
    assert scores[0, :length] == pytest.approx(expected[:length], abs=1e-3)


def log_normaliser(scores):
    """The chart's recurrence, one span at a time."""
    unit, run = np.zeros((2, *scores.shape))
    for last in range(len(scores)):
        unit[last, last] = run[last, last] = np.logaddexp(scores[last, last], 0)
        for first in reversed(range(last)):
            several = np.logaddexp.reduce(unit[first, first:last] + run[first + 1 : last + 1, last])
            unit[first, last] = several + scores[first, last]
            run[first, last] = np.logaddexp(unit[first, last], several)
    return run[0, -1]


@pytest.mark.parametrize("length", [16, 17, 40])
def test_sentences_of_several_vectors(length):
    """A span's chance is the derivative of the log normaliser by its score."""
    scores = np.random.default_rng(length).normal(-3, 6, (1, length, length)).astype(np.float32)
    chances, total = scores.copy(), log_normaliser(scores[0].astype(float))
    assert marginals(chances, np.array([length])) == pytest.approx(total, abs=1e-3)
    for span in zip(*np.unravel_index(np.argsort(-chances[0], axis=None)[: 3 * length : 7], chances[0].shape)):
        nudged = scores[0].astype(float)
        nudged[span] += 1e-4
        assert chances[0][span] == pytest.approx((log_normaliser(nudged) - total) / 1e-4, abs=1e-3)


@given(st.lists(st.integers(-4, 4), min_size=5, max_size=5), st.integers(10, 20))
def test_the_chosen_chain_gains_most(scores, twentieths):
    chains = make_chains(np.array([[0, -1], [1, -1], [1, 0], [2, 0], [0, 0]], np.int32))
    candidates = np.array([(0, 0, 0, 0, twentieths / 20, 0)], CANDIDATE)
    choose_chains(chains, candidates, pad_rows(np.array([scores], np.float32)), 0.48)
    chances = np.exp(scores) / np.exp(scores).sum() * twentieths / 20
    gains = [
        sum(chances[(chains.slots == slot).any(axis=1)].sum() - 0.48 for slot in slots if slot >= 0)
        for slots in chains.slots
    ]
    assert gains[candidates["chain"][0]] == pytest.approx(max(gains), abs=1e-4)


GAINS = st.dictionaries(
    st.sampled_from(list(combinations_with_replacement(range(7), 2))), st.integers(-3, 9), max_size=9
)


@given(st.lists(GAINS, min_size=1, max_size=2))
def test_the_best_set_that_nests(sentences):
    rows = [
        (number, *span, 0, 1, gains[span])
        for number, gains in enumerate(sentences)
        for span in sorted(gains, key=lambda span: (span[0], -span[1]))
    ]
    candidates = np.array(rows, CANDIDATE)
    chosen = candidates[best_nesting(candidates, 7)]
    for number, gains in enumerate(sentences):
        own = chosen[chosen["sentence"] == number]
        assert nests(own[["first", "last"]].tolist())
        assert own["gain"].sum() == max(sum(map(gains.get, some)) for some in bracketings(gains))


def test_a_label_gathers_its_chance_from_every_chain_that_has_it():
    chains = np.array([[0, -1], [1, 0], [2, 0], [0, 0]], np.int32)
    candidates = np.array([(0, 0, 0, 0, 0.9, 0)], CANDIDATE)
    scores = np.log(np.array([[0.1, 0.35, 0.35, 0.2]], np.float32))
    confidences = choose_chains(make_chains(chains), candidates, pad_rows(scores), 0.42)
    assert (candidates["chain"][0], confidences[0, 0]) == (0, pytest.approx(0.9))


def test_common_chains_are_one_label_and_rare_ones_lose_their_inner_phrases():
    forest = forest_of("(S (VP (VB Go) (ADVP (RB home))))" * 5 + "(FRAG (NP (NN x)))")
    chains, (spans, offsets), _ = collapse(forest)
    named = [[forest.labels[label] for label in chains[chain] if label >= 0] for chain in spans["chain"]]
    assert named[-3:] == [["S", "VP"], ["ADVP"], ["FRAG"]]
    assert offsets.tolist() == [0, 2, 4, 6, 8, 10, 11]
