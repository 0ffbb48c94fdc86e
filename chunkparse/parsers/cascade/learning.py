"""One epoch of stochastic gradient ascent on the cascade's levels."""

from typing import NamedTuple

import numpy as np

from chunkparse.native.jit import Array, inline, kernel, routine
from chunkparse.native.weights import Learner, learn
from chunkparse.parsers.cascade.decoding import decide, is_finished, reduce
from chunkparse.parsers.cascade.lattice import Lattice
from chunkparse.parsers.cascade.level import END, INSIDE, START, Level, Scorer, edge_rows, is_wanted
from chunkparse.parsers.cascade.oracle import Oracle, set_wanted, settle
from chunkparse.parsers.items import load_tokens
from chunkparse.tagging.tagger import Tagged

_NEGLIGIBLE = 0.01
SAFETY = 2.0  # training prunes this far below the threshold, and pushes right chunks up to it
_PUSH = 0.5
STEP = np.dtype([("sentence", np.int32), ("explore", np.bool_), ("clock", np.float32)], align=True)


class Examples(NamedTuple):
    tagged: Tagged
    sentences: Array
    phrases: Array
    offsets: Array


class Trainer(NamedTuple):
    scorer: Scorer
    edges: Learner
    spans: Learner
    level: Level
    lattice: Lattice
    oracle: Oracle
    gradients: Array  # by edge and place in its row; all zero between levels
    built: Array


@routine
def _update(trainer: Trainer, count: int, found: int, clock: float) -> None:
    level, gradients = trainer.level, trainer.gradients
    lanes = gradients.shape[1] // 3
    for number in range(found):
        candidate, wanted = level.candidates[number], is_wanted(level, level.candidates[number])
        gradient = wanted - candidate.marginal
        if abs(gradient) > _NEGLIGIBLE:
            rows = level.span_rows[candidate.rows : candidate.rows + level.feature_counts[1]]
            learn(trainer.spans, rows, candidate.label, gradient, clock)
        if wanted and candidate.edge_score < trainer.scorer.prune + SAFETY:
            gradient += _PUSH
        if abs(gradient) > _NEGLIGIBLE:
            gradients[candidate.start, START * lanes + candidate.label] += gradient
            gradients[candidate.end, END * lanes + candidate.label] += gradient
            for edge in range(candidate.start + 1, candidate.end):
                gradients[edge, INSIDE * lanes + candidate.label] += gradient
    for edge in range(count + 1):
        first, last = edge_rows(level, edge)
        for place, gradient in enumerate(gradients[edge]):
            if gradient != 0:
                if abs(gradient) > _NEGLIGIBLE:
                    learn(trainer.edges, level.edge_rows[first:last], place, gradient, clock)
                gradients[edge, place] = 0


@inline
def _choose_wanted(trainer: Trainer, found: int) -> int:
    chunks = 0
    for number in range(found):
        if is_wanted(trainer.level, trainer.level.candidates[number]):
            trainer.lattice.chosen[chunks] = number
            chunks += 1
    return chunks


@routine
def _learn_sentence(trainer: Trainer, count: int, gold: Array, explore: bool, clock: float) -> None:
    scorer, level, oracle = trainer.scorer, trainer.level, trainer.oracle
    for number in range(len(gold)):
        oracle.settled[number] = False
    while True:
        set_wanted(oracle, scorer.grammar, level, count, gold)
        found, chunks = decide(scorer, level, trainer.lattice, count)
        _update(trainer, count, found, clock)
        chosen = trainer.lattice.chosen[: chunks if explore else _choose_wanted(trainer, found)]
        if is_finished(scorer, level, chosen):
            return
        count = reduce(scorer, level, count, chosen, trainer.built)
        settle(oracle, trainer.built[: len(chosen)], gold)


@kernel
def run_epoch(trainer: Trainer, examples: Examples, steps: Array) -> None:
    """Learn from each step's sentence. One that explores follows the model's choices, not the gold ones."""
    tagged = examples.tagged
    for step in steps:
        span = slice(examples.sentences[step.sentence], examples.sentences[step.sentence + 1])
        sentence = Tagged(tagged.words[span], tagged.tags[span], tagged.runners_up[span])
        load_tokens(trainer.level.items, sentence, trainer.scorer.min_word_count)
        gold = examples.phrases[examples.offsets[step.sentence] : examples.offsets[step.sentence + 1]]
        _learn_sentence(trainer, len(sentence.words), gold, step.explore, step.clock)
