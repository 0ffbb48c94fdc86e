import shutil

import numpy as np
import pytest

from benchmarks.timbl import run_timbl
from chunkparse.parsers.shallow.neighbours import classify, feature_weights, memorise
from tests.support import require


def instances(count, seed):
    """Skewed values, so that the trie has both branches and leaves of rare values."""
    random = np.random.default_rng(seed)
    features = random.geometric([0.5, 0.4, 0.3, 0.1, 0.05], (count, 5))
    noisy = features[:, 0] + (features[:, 1] > 2) + (features[:, 3] % 2) + (random.random(count) < 0.3)
    return features, noisy % 3


def brute_force(features, classes, weights, query, k, frequencies):
    distances = (features != query) @ weights
    levels, winners = np.unique(distances), []
    for depth in (k, k + 1):
        votes = np.bincount(classes[distances <= levels[:depth][-1]])
        winners.append(np.flatnonzero(votes == votes.max()))
    return next((tied[0] for tied in winners if len(tied) == 1), max(winners[0], key=frequencies.__getitem__))


def test_weights():
    features, classes = np.array([[0, 0, 0, 7], [0, 1, 1, 7], [1, 2, 0, 7], [1, 3, 1, 7]]), np.array([0, 0, 1, 1])
    assert feature_weights(features, classes, "information_gain") == pytest.approx([1, 1, 0, 0])
    assert feature_weights(features, classes, "gain_ratio") == pytest.approx([1, 0.5, 0, 0])


@pytest.mark.parametrize("k", [1, 3, 40])
def test_the_search_is_exact_and_skips_its_own_fold(k):
    (features, classes), (queries, _) = instances(4000, 1), instances(150, 2)
    folds = np.arange(len(classes)) % 3
    memory = memorise(features, classes, "gain_ratio", folds)
    assert len(memory.nodes) > 20
    weights = memory.weights[np.argsort(memory.order)].astype(np.int64)
    for fold, kept in ((None, folds >= 0), (np.ones(len(queries)), folds != 1)):
        expected = [
            brute_force(features[kept], classes[kept], weights, row, k, np.bincount(classes)) for row in queries
        ]
        assert classify(memory, queries, k, fold)[0].tolist() == expected


@pytest.mark.parametrize("weighting", ["gain_ratio", "information_gain"])
@pytest.mark.parametrize("k", [1, 3])
def test_timbl_agrees(k, weighting):
    require(shutil.which("timbl"), "this needs timbl")
    (features, classes), (queries, _) = instances(3000, 3), instances(1000, 4)
    ours, _ = classify(memorise(features, classes, weighting), queries, k)
    assert np.mean(ours == run_timbl(features, classes, queries, k, weighting).classes) >= 0.995
