"""The network in PyTorch, for training. `model.read` computes the same from its exported weights."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from chunkparse.native.jit import Array
from chunkparse.parsers.neural.chart import marginals, new_chart
from chunkparse.parsers.neural.inputs import BLANK, VECTOR_SCALE
from chunkparse.parsers.neural.lessons import Batch
from chunkparse.parsers.neural.settings import NeuralSettings

LENGTHS = 24  # longer spans count as this long
_FUNCTION_WEIGHT = 0.5


class Shape(NamedTuple):
    """What the data decides of a network."""

    vectors: Array
    rows: int
    tags: int
    chains: int
    labels: int
    functions: int  # with none


class Encoded(NamedTuple):
    tags: Tensor  # scores, by position and sentence
    spans: Tensor  # scores, by sentence, first and last token
    openings: Tensor  # what a gap between words says of the label of a phrase that starts there
    closings: Tensor


class Network(nn.Module):
    def __init__(self, shape: Shape, settings: NeuralSettings) -> None:
        super().__init__()
        self.settings, width = settings, 2 * settings.hidden
        self.vectors = torch.from_numpy(shape.vectors.astype(np.float32) * VECTOR_SCALE)
        self.table = nn.EmbeddingBag(shape.rows, settings.embedding, mode="sum", padding_idx=BLANK)
        self.table.weight.data *= 0.1
        inputs = [settings.embedding + shape.vectors.shape[1]] + [width] * (settings.layers - 1)
        self.lstms = nn.ModuleList(nn.LSTM(size, settings.hidden, bidirectional=True) for size in inputs)
        self.norms = nn.ModuleList(nn.LayerNorm(width) for _ in inputs)
        self.tagger = nn.Linear(width, shape.tags)
        self.gaps = nn.Linear(width, 2 * (settings.span_width + settings.label_width))
        self.pairing = nn.Linear(settings.span_width, settings.span_width)
        self.length_scores = nn.Parameter(torch.zeros(LENGTHS))
        self.length_vectors = nn.Parameter(torch.zeros(LENGTHS, settings.label_width))
        self.chainer = nn.Linear(settings.label_width, shape.chains)
        self.label_vectors = nn.Parameter(0.5 * torch.randn(shape.labels, settings.label_width))
        self.functioner = nn.Linear(settings.label_width, shape.functions)
        nn.init.zeros_(self.pairing.weight)
        for name, weights in self.lstms.named_parameters():
            if "bias_ih" in name:  # the forget gate starts open
                weights.data[settings.hidden : width] = 1
            elif "weight_hh" in name:
                nn.init.orthogonal_(weights)

    def _drop(self, states: Tensor) -> Tensor:
        """One mask for all positions of a sentence."""
        return states * functional.dropout(torch.ones_like(states[:1]), self.settings.dropout, self.training)

    def encode(self, batch: Batch) -> Encoded:
        settings, rows = self.settings, torch.from_numpy(batch.rows)
        summed = self.table(rows.flatten(0, 1)).unflatten(0, rows.shape[:2])
        states = torch.cat([summed, self.vectors[torch.from_numpy(batch.vectors)]], 2)
        total = torch.zeros(1)
        for lstm, norm in zip(self.lstms, self.norms):
            total = total + lstm(self._drop(states))[0]
            states = norm(total)
        states = self._drop(states)
        # A gap is what the forward pass knows to its left and the backward pass to its right.
        gaps = self.gaps(torch.cat([states[:-1, :, : settings.hidden], states[1:, :, settings.hidden :]], 2))
        starts, ends, openings, closings = gaps.split([settings.span_width] * 2 + [settings.label_width] * 2, 2)
        starts, ends = self.pairing(self._drop(starts[:-1].relu())), self._drop(ends[1:].relu())
        positions = torch.arange(len(starts))
        lengths = self.length_scores[(positions - positions[:, None]).clamp(0, LENGTHS - 1)]
        spans = starts.transpose(0, 1) @ ends.permute(1, 2, 0) * settings.span_width**-0.5 + lengths
        return Encoded(self.tagger(states), spans, openings[:-1], closings[1:])

    def name_spans(self, encoded: Encoded, batch: Batch) -> tuple[Tensor, Tensor]:
        """Scores of chains for the batch's spans, and of functions for its phrases."""
        sentences, firsts, lasts = map(torch.from_numpy, (batch.span_sentences, batch.firsts, batch.lasts))
        hidden = encoded.openings[firsts, sentences] + encoded.closings[lasts, sentences]
        hidden = hidden + self.length_vectors[(lasts - firsts).clamp(max=LENGTHS - 1)]
        labelled = hidden[torch.from_numpy(batch.phrase_spans)] + self.label_vectors[torch.from_numpy(batch.labels)]
        return self.chainer(hidden.relu()), self.functioner(labelled.relu())

    def forward(self, batch: Batch) -> Tensor:
        """The loss, summed over the batch."""
        encoded = self.encode(batch)
        chains, functions = self.name_spans(encoded, batch)
        return (
            _bracketing_loss(encoded.spans, batch)
            + _choice_loss(encoded.tags.flatten(0, 1), batch.tags.ravel())
            + _choice_loss(chains, batch.chains)
            + _choice_loss(functions, batch.functions) * _FUNCTION_WEIGHT
        )


def _choice_loss(scores: Tensor, right: Array) -> Tensor:
    return functional.cross_entropy(scores, torch.from_numpy(right), reduction="sum")


def _bracketing_loss(scores: Tensor, batch: Batch) -> Tensor:
    """The right bracketing's negative log probability. The chart gives its gradient, so autograd need not."""
    values = scores.detach().numpy()
    gradient, right = values.copy(), (batch.span_sentences, batch.firsts, batch.lasts)
    loss = marginals(new_chart(scores.shape[1]), gradient, batch.lengths) - values[right].sum()
    gradient[right] -= 1
    linear = (scores * torch.from_numpy(gradient)).sum()
    return linear - linear.detach() + float(loss)
