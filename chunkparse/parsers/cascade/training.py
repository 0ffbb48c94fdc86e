"""Training the cascade: the tagger, the grammar, then epochs over the treebank."""

import numpy as np

from chunkparse.corpus.training_data import TrainingData
from chunkparse.native.jit import Array
from chunkparse.native.weights import finish, new_learner, padded
from chunkparse.parsers.cascade.grammar import Grammar, induce_grammar
from chunkparse.parsers.cascade.lattice import new_lattice
from chunkparse.parsers.cascade.learning import SAFETY, STEP, Examples, Trainer, run_epoch
from chunkparse.parsers.cascade.level import Scorer, new_level
from chunkparse.parsers.cascade.model import Cascade, CascadeSettings, chunk
from chunkparse.parsers.cascade.oracle import new_oracle
from chunkparse.parsers.finishing.confidence import fit_calibration, hold_out
from chunkparse.parsers.finishing.functions import train_labeller
from chunkparse.parsers.method import Kind
from chunkparse.progress import track
from chunkparse.tagging.tagger import Tagged
from chunkparse.tagging.training import drop_words, epoch_clocks, train_tagger
from chunkparse.trees.forest import PHRASE, Forest
from chunkparse.trees.heads import head_ranks, read_head_rules, with_heads
from chunkparse.trees.tokens import owners


def _new_trainer(treebank: Forest, grammar: Grammar, settings: CascadeSettings) -> Trainer:
    lanes, longest = padded(len(treebank.labels) + 1), treebank.tokens.longest_sentence
    edges = new_learner(settings.edge_weights, 3 * lanes, 3 * lanes, settings.rate)
    spans = new_learner(settings.span_weights, lanes, 1, settings.rate)
    scorer = Scorer(
        grammar,
        edges.weights,
        spans.weights,
        np.float32(settings.prune - SAFETY),
        settings.min_word_count,
        settings.margin,
    )
    oracle = new_oracle(longest, int(np.diff(treebank.offsets).max()))
    gradients, built = np.zeros((longest + 1, 3 * lanes), np.float32), np.zeros(longest, PHRASE)
    return Trainer(scorer, edges, spans, new_level(scorer, longest), new_lattice(longest), oracle, gradients, built)


def _plan_epoch(
    epoch: int, sources: Array, is_held_out: Array, settings: CascadeSettings, random: np.random.Generator
) -> Array:
    visited = ~is_held_out & ((sources == 0) | (random.random(len(sources)) < settings.other_data_share))
    steps = np.zeros(visited.sum(), STEP)
    steps["sentence"] = random.permutation(np.flatnonzero(visited))
    steps["explore"] = random.random(len(steps)) < (settings.explore if epoch else 0)
    steps["clock"] = epoch_clocks(epoch, len(steps))
    return steps


def fit_scorer(
    data: TrainingData, tagged: Tagged, ranks: Array, is_held_out: Array, settings: CascadeSettings
) -> Scorer:
    treebank, random = data.treebank, np.random.default_rng(settings.seed)
    trainer = _new_trainer(treebank, induce_grammar(treebank, ranks, settings.min_pair_count), settings)
    for epoch in track(range(settings.epochs), "cascade epochs"):
        noisy = tagged._replace(words=drop_words(tagged.words, settings.word_dropout, random))
        examples = Examples(noisy, treebank.tokens.sentences, treebank.phrases, treebank.offsets)
        run_epoch(trainer, examples, _plan_epoch(epoch, data.sources, is_held_out, settings, random))
    clock = settings.epochs - 1
    return trainer.scorer._replace(
        edges=finish(trainer.edges, clock),
        spans=finish(trainer.spans, clock),
        prune=np.float32(settings.prune),
        margin=0.0,
    )


def train_cascade(data: TrainingData, settings: CascadeSettings) -> dict[str, Array]:
    treebank = data.treebank
    ranks = head_ranks(read_head_rules(settings.heads), treebank)
    tagger, tagged = train_tagger(data, settings.tagger, settings.seed)
    labeller = train_labeller(with_heads(treebank, ranks), tagged, data.sources, settings.functions, settings.seed)
    is_held_out = hold_out(data.sources, settings.held_out)
    scorer = fit_scorer(data, tagged, ranks, is_held_out, settings)
    held_out = treebank.select(np.flatnonzero(is_held_out))
    held_out_tags = Tagged(*(column[is_held_out[owners(treebank.tokens.sentences)]] for column in tagged))
    calibration = fit_calibration(
        chunk(scorer, held_out_tags, held_out.tokens, tagger.names, treebank.labels), held_out
    )
    return Cascade(tagger, treebank.labels, scorer, labeller, calibration).to_arrays()


CASCADE = Kind(CascadeSettings, train_cascade, Cascade.from_arrays)
