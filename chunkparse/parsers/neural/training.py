"""Training the neural parser: the tagger, epochs of the network, then export and calibration."""

import importlib.util
from typing import TYPE_CHECKING

import numpy as np

from chunkparse.errors import ChunkparseError
from chunkparse.native.jit import Array
from chunkparse.parsers.finishing.confidence import UNCALIBRATED, fit_calibration, hold_out
from chunkparse.parsers.finishing.functions import common_functions
from chunkparse.parsers.kind import Kind
from chunkparse.parsers.neural.inputs import Vocabulary
from chunkparse.parsers.neural.lessons import make_lessons
from chunkparse.parsers.neural.model import NeuralParser
from chunkparse.parsers.neural.settings import NeuralSettings
from chunkparse.parsers.neural.stored import export
from chunkparse.parsers.neural.vectors import read_vectors
from chunkparse.progress import log
from chunkparse.tagging.training import resume_or_train_tagger
from chunkparse.training.data import TrainingData
from chunkparse.trees.heads import head_ranks, read_head_rules
from chunkparse.trees.tokens import members

if TYPE_CHECKING:
    from chunkparse.parsers.neural.epochs import Epoch


def _run_epochs(data: TrainingData, first: "Epoch") -> dict[str, Array]:
    from chunkparse.parsers.neural.epochs import averaged_weights, study

    settings = first.settings
    done, memory = data.checkpoints.last_epoch(settings.epochs)
    for number in range(done, settings.epochs):
        epoch = first._replace(number=number, memory=memory)
        memory, loss = data.engine.together(f"epoch {number + 1}", study, epoch, settings.processes)
        if not np.isfinite(loss):
            raise ChunkparseError(f"training diverged in epoch {number + 1}; lower `rate`")
        data.checkpoints.save_epoch(number + 1, memory)
        log.info("epoch %d of %d: loss %.4f a token", number + 1, settings.epochs, loss)
    return averaged_weights(memory)


def train_neural(data: TrainingData, settings: NeuralSettings) -> dict[str, Array]:
    if importlib.util.find_spec("torch") is None:
        raise ChunkparseError(
            "training a neural model needs PyTorch: install the `neural` extra (pip install '.[neural]')"
        )
    from chunkparse.parsers.neural.epochs import Epoch
    from chunkparse.parsers.neural.network import Shape

    treebank = data.treebank
    if not treebank.labels:
        raise ChunkparseError("the training data has no phrases; give trees such as (S (NP (PRP It)) (VP (VBZ works)))")
    ranks = head_ranks(read_head_rules(settings.heads), treebank)
    words, vectors = read_vectors(settings.vectors, settings.vector_words)
    data.engine.check_together(settings.processes)
    tagger, tagged = resume_or_train_tagger(data, settings.tagger, settings.seed)
    vocabulary = Vocabulary.build(tagged, treebank.tags.ids, settings.min_count, words, vectors)
    functions, function_ids = common_functions(treebank)
    lessons, chains = make_lessons(treebank, data.sources, tagged, vocabulary, function_ids)
    outputs = len(tagger.names), len(chains), len(treebank.labels), len(functions) + 1
    is_held_out = hold_out(data.sources, settings.held_out)
    first = Epoch(0, settings, Shape(vocabulary.vectors, vocabulary.row_count, *outputs), lessons, ~is_held_out, {})
    arrays = {
        **tagger.to_arrays(),
        **vocabulary.to_arrays(),
        **export(_run_epochs(data, first), settings.layers),
        **UNCALIBRATED.to_arrays(),
        "labels": np.array(treebank.labels, str),
        "functions": np.array(functions, str),
        "chains": chains,
        "ranks": ranks,
    }
    if not is_held_out.any():
        return arrays
    # The final tagger has seen the held-out trees, so they get their jackknifed tags.
    held_out = np.flatnonzero(is_held_out)
    gold, (tokens, _) = treebank.select(held_out), members(treebank.tokens.sentences, held_out)
    parser = NeuralParser.from_arrays(arrays, settings)
    predicted = parser.parse_tagged(gold.tokens, tagged.select(tokens))
    return arrays | fit_calibration(predicted, gold).to_arrays()


NEURAL = Kind(NeuralSettings, train_neural, NeuralParser.from_arrays)
