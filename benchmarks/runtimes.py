"""python -m benchmarks.runtimes: en-accurate's LSTM layers in our kernels, ONNX Runtime and PyTorch, on one thread.

The others get random weights of the same shape, and padded batches of the sentences of masc/dev by length.
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import onnxruntime
import torch
from onnxruntime.quantization import quantize_dynamic
from torch import Tensor, nn

from benchmarks.corpora import DATA
from benchmarks.timing import Pass, pin_to_one_core, race, speed_table, timed
from chunkparse.models.loading import configure
from chunkparse.native.jit import Array
from chunkparse.parsers.neural.encoder import encode
from chunkparse.parsers.neural.model import GROUP_TOKENS, NeuralParser
from chunkparse.trees.tokens import offsets_of, ranges
from chunkparse.trees.treebanks import read_trees

_OURS = "our kernels, int16"
_PADDED_TOKENS = 256  # small groups waste little on padding


class _Layers(nn.Module):
    def __init__(self, width: int, hidden: int, layers: int) -> None:
        super().__init__()
        sizes = [width] + [2 * hidden] * (layers - 1)
        self.lstms = nn.ModuleList(nn.LSTM(size, hidden, bidirectional=True) for size in sizes)
        self.norms = nn.ModuleList(nn.LayerNorm(2 * hidden) for _ in sizes)

    def forward(self, states: Tensor) -> Tensor:
        total = torch.zeros(1)
        for lstm, norm in zip(self.lstms, self.norms):
            total = total + lstm(states)[0]
            states = norm(total)
        return states


def _onnx(path: Path, grids: list[Array]) -> Pass:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    session = onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
    return timed(lambda: [session.run(None, {"states": grid}) for grid in grids])


def main() -> None:
    pin_to_one_core()
    torch.set_num_threads(1)
    parser, random = configure("en-accurate", {}).pipeline().method, np.random.default_rng(0)
    assert isinstance(parser, NeuralParser)
    settings, width = parser.settings, parser.settings.embedding + parser.vocabulary.vectors.shape[1]
    lengths = np.sort([len(tree.words) + 2 for tree in read_trees([DATA / "masc" / "dev.mrg.gz"])])[::-1]
    groups = [offsets_of(lengths[start:stop]) for start, stop in ranges(offsets_of(lengths), GROUP_TOKENS)]
    flat = [random.standard_normal((bounds[-1], width), np.float32) for bounds in groups]
    grids = [
        random.standard_normal((lengths[start], stop - start, width), np.float32)
        for start, stop in ranges(offsets_of(lengths), _PADDED_TOKENS)
    ]
    layers = _Layers(width, settings.hidden, settings.layers).eval()
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"), torch.no_grad():
        plain, quantised = Path(scratch, "plain.onnx"), Path(scratch, "quantised.onnx")
        example, axes = (torch.from_numpy(grids[0]),), {"states": [0, 1]}
        torch.onnx.export(layers, example, plain, input_names=["states"], dynamic_axes=axes, dynamo=False)
        quantize_dynamic(plain, quantised)
        contestants = {
            _OURS: timed(lambda: [encode(parser.network.layers, *group) for group in zip(flat, groups)]),
            "ONNX Runtime, float32": _onnx(plain, grids),
            "ONNX Runtime, int8": _onnx(quantised, grids),
            "PyTorch, float32": timed(lambda: [layers(torch.from_numpy(grid)) for grid in grids]),
        }
        print(speed_table(race(contestants, int(lengths.sum()) - 2 * len(lengths), rounds=3, warm_ups=1), _OURS))


if __name__ == "__main__":
    main()
