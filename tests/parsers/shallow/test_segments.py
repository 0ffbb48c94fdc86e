import numpy as np
import pytest

from chunkparse.native.jit import kernel
from chunkparse.native.weights import finish, new_learner
from chunkparse.parsers.shallow.features import MARGIN
from chunkparse.parsers.shallow.segments import EDGE, Scorer, decide, new_segments, score_tokens

TYPES = 2


@kernel
def run(scorer, room, count):
    score_tokens(scorer, room, count)
    return decide(scorer, room, count)


def decided(count, spread, seed):
    random, tables = np.random.default_rng(seed), []
    for _ in range(2):
        learner = new_learner(4096, 32, 1, 0.1)
        learner.weights.values[:] = random.normal(0, spread, 4096)
        tables.append(finish(learner, 1))
    scorer = Scorer(*tables, TYPES, 100.0, 0.0)
    room = new_segments(scorer, count)
    room.items["tag"][MARGIN:-MARGIN] = random.integers(1, 9, count)
    return scorer, room, room.candidates[: run(scorer, room, count)[0]]


def paths(candidates, path):
    if path[-1] == len(candidates) - 1:
        yield path
        return
    for number in range(1, len(candidates)):
        if candidates[number]["start"] == candidates[path[-1]]["end"]:
            yield from paths(candidates, [*path, number])


@pytest.mark.parametrize("seed", range(4))
def test_against_brute_force(seed):
    scorer, room, candidates = decided(5, 0.2, seed)
    assert len(candidates) == 2 + 5 + TYPES * 15

    def step(left, right):
        rows = room.edge_rows[right["start"], : room.row_counts[EDGE]] + left["type"] * (TYPES + 1) + right["type"]
        return right["score"] + scorer.spans.values[rows].sum() * scorer.spans.scale

    every = list(paths(candidates, [0]))
    scores = np.array([sum(map(step, candidates[path[:-1]], candidates[path[1:]])) for path in every])
    best = every[scores.argmax()]
    assert candidates["arrival"][best[1:]].tolist() == best[:-1]
    marginals = np.zeros(len(candidates))
    for path, weight in zip(every, np.exp(scores) / np.exp(scores).sum()):
        marginals[path] += weight
    assert candidates["marginal"] == pytest.approx(marginals, abs=1e-3)


@pytest.mark.parametrize("spread", [0, 0.01, 5])
def test_a_long_sentence_stays_within_its_room(spread):
    *_, candidates = decided(1000, spread, 1)
    marginals = candidates["marginal"]
    for token in (0, 500, 999):
        assert marginals[(candidates["start"] <= token) & (token < candidates["end"])].sum() == pytest.approx(1)
