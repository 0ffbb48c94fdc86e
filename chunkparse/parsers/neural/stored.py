"""The network's weights as they are stored: matrices as int8 with a scale per row, and the rest as float32."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from chunkparse.native.jit import Array
from chunkparse.native.matrices import Linear, make_linear, quantise
from chunkparse.parsers.neural.encoder import Embeddings, Layer

_LINEARS = ("tagger", "gaps", "pairing", "chainer", "functioner")
_PLAIN = ("length_scores", "length_vectors", "label_vectors")
_DIRECTIONS = {"forward": "", "backward": "_reverse"}


class Exported(NamedTuple):
    """The names are those in `network.Network`."""

    embeddings: Embeddings
    layers: list[Layer]
    tagger: Linear
    gaps: Linear
    pairing: Linear
    chainer: Linear
    functioner: Linear
    length_scores: Array
    length_vectors: Array
    label_vectors: Array


def export(weights: Mapping[str, Array], layers: int) -> dict[str, Array]:
    """From PyTorch's parameters, by name."""
    arrays = {name: weights[name] for name in _PLAIN}
    linears = {name: (weights[f"{name}.weight"], weights[f"{name}.bias"]) for name in _LINEARS}
    for layer in range(layers):
        arrays[f"{layer}.gains"], arrays[f"{layer}.shifts"] = (
            weights[f"norms.{layer}.{part}"] for part in ("weight", "bias")
        )
        for direction, suffix in _DIRECTIONS.items():
            for ours, theirs in (("inputs", "ih"), ("recurrences", "hh")):
                matrix, biases = (weights[f"lstms.{layer}.{part}_{theirs}_l0{suffix}"] for part in ("weight", "bias"))
                linears[f"{layer}.{ours}.{direction}"] = matrix, biases
    for name, (matrix, biases) in linears.items():
        (arrays[f"{name}.values"], arrays[f"{name}.scales"]), arrays[f"{name}.biases"] = quantise(matrix), biases
    arrays["table.values"], arrays["table.scales"] = quantise(weights["table.weight"])
    return {f"network.{name}": array for name, array in arrays.items()}


def load_network(arrays: Mapping[str, Array], vectors: Array, layers: int) -> Exported:
    def linear(name: str) -> Linear:
        return make_linear(*(arrays[f"network.{name}.{part}"] for part in ("values", "scales", "biases")))

    def layer(number: int) -> Layer:
        inputs, recurrences = (
            (linear(f"{number}.{part}.forward"), linear(f"{number}.{part}.backward"))
            for part in ("inputs", "recurrences")
        )
        return Layer(inputs, recurrences, arrays[f"network.{number}.gains"], arrays[f"network.{number}.shifts"])

    embeddings = Embeddings(arrays["network.table.values"], arrays["network.table.scales"], np.asarray(vectors))
    tagger, gaps, pairing, chainer, functioner = map(linear, _LINEARS)
    plain = (arrays[f"network.{name}"] for name in _PLAIN)
    return Exported(embeddings, list(map(layer, range(layers))), tagger, gaps, pairing, chainer, functioner, *plain)
