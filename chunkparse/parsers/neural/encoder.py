"""The BiLSTM layers, compiled: from the inputs of some sentences to a state for each position.

A sentence's positions are START, its words and STOP. Sentences come longest first, so those that are
still running at a step are the first few.
"""

from typing import Any, NamedTuple

import numpy as np

from chunkparse.native.jit import Array, inline, kernel, routine, vectorised
from chunkparse.native.matrices import INPUT_LIMIT, Linear, apply, multiply, new_rows, new_sums
from chunkparse.parsers.neural.inputs import START, STOP, VECTOR_SCALE, Inputs

_F: Any = np.float32
_TANH_LIMIT = _F(4.97)  # where the approximation reaches 1
_NORM_EPSILON = _F(1e-5)


class Embeddings(NamedTuple):
    table: Array  # int8
    scales: Array  # by row
    vectors: Array


class Layer(NamedTuple):
    """Each direction's outputs are PyTorch's four gates: input, forget, cell and output."""

    inputs: tuple[Linear, Linear]  # forward and backward
    recurrences: tuple[Linear, Linear]
    gains: Array  # of the layer norm
    shifts: Array


class _Running(NamedTuple):
    """By sentence."""

    recurrent: Array
    cells: Array
    hidden: Array


@vectorised
def _add_row(values: Array, scale: float, out: Array) -> None:
    for column in range(len(values)):
        out[column] += values[column] * _F(scale)


@routine
def _add_rows(table: Array, scales: Array, rows: Array, out: Array) -> None:
    for row in rows:
        _add_row(table[row], scales[row], out)


@kernel
def embed(embeddings: Embeddings, inputs: Inputs, sentences: Array) -> Array:
    table, scales, vectors = embeddings
    out = np.zeros((sentences[-1] + 2 * (len(sentences) - 1), table.shape[1] + vectors.shape[1]), np.float32)
    for sentence in range(len(sentences) - 1):
        shift = 2 * sentence + 1
        _add_row(table[START], scales[START], out[sentences[sentence] + shift - 1])
        _add_row(table[STOP], scales[STOP], out[sentences[sentence + 1] + shift])
        for token in range(sentences[sentence], sentences[sentence + 1]):
            state = out[token + shift]
            _add_rows(table, scales, inputs.rows[token], state)
            _add_row(vectors[inputs.vectors[token]], VECTOR_SCALE, state[table.shape[1] :])
    return out


@inline
def _tanh(value: float) -> float:
    """Lambert's continued fraction: within 1e-4, and all in vector instructions."""
    x = min(max(value, -_TANH_LIMIT), _TANH_LIMIT)
    square = x * x
    above = x * (_F(135135) + square * (_F(17325) + square * (_F(378) + square)))
    return above / (_F(135135) + square * (_F(62370) + square * (_F(3150) + square * _F(28))))


@vectorised
def _step(gates: Array, recurrent: Array, cell: Array, total: Array, hidden: Array) -> None:
    """Advance one sentence by one position, and add its output to `total`."""
    size, half = len(cell), _F(0.5)
    for unit in range(4 * size):
        gates[unit] += recurrent[unit]
    entering, forgetting, proposed, leaving = gates[:size], gates[size:], gates[2 * size :], gates[3 * size :]
    for unit in range(size):
        kept = (half + half * _tanh(half * forgetting[unit])) * cell[unit]
        cell[unit] = kept + (half + half * _tanh(half * entering[unit])) * _tanh(proposed[unit])
    for unit in range(size):
        output = (half + half * _tanh(half * leaving[unit])) * _tanh(cell[unit])
        total[unit] += output
        hidden[unit] = np.int32(np.rint(output * _F(INPUT_LIMIT)))


@routine
def _advance(running: _Running, gates: Array, positions: Array, move: tuple[int, bool], totals: Array) -> None:
    step, backward = move
    for sentence in range(len(positions) - 1):
        at = positions[sentence + 1] - 1 - step if backward else positions[sentence] + step
        total = totals[at, running.cells.shape[1] * backward :]
        _step(gates[at], running.recurrent[sentence], running.cells[sentence], total, running.hidden[sentence])


@kernel
def _recur(recurrence: Linear, gates: Array, positions: Array, backward: bool, totals: Array) -> None:
    running, size = len(positions) - 1, totals.shape[1] // 2
    hidden, cells, sums = new_rows(running, size), np.zeros((running, size), np.float32), new_sums(recurrence)
    recurrent = np.empty((running, len(recurrence.scales)), np.float32)
    hidden.scales[:] = 1 / INPUT_LIMIT
    for step in range(positions[1]):
        while positions[running] - positions[running - 1] <= step:
            running -= 1
        multiply(recurrence, hidden, running, sums, recurrent)
        _advance(_Running(recurrent, cells, hidden.values), gates, positions[: running + 1], (step, backward), totals)


@vectorised
def _normalise_row(values: Array, gains: Array, shifts: Array, out: Array) -> None:
    mean = squares = _F(0)
    for column in range(len(values)):
        mean += values[column]
    mean /= _F(len(values))
    for column in range(len(values)):
        squares += (values[column] - mean) * (values[column] - mean)
    factor = _F(1) / np.sqrt(squares / _F(len(values)) + _NORM_EPSILON)
    for column in range(len(values)):
        out[column] = (values[column] - mean) * factor * gains[column] + shifts[column]


@kernel
def _normalise(totals: Array, gains: Array, shifts: Array) -> Array:
    states = np.empty_like(totals)
    for row in range(len(totals)):
        _normalise_row(totals[row], gains, shifts, states[row])
    return states


def encode(layers: list[Layer], states: Array, positions: Array) -> Array:
    """Each layer adds its output to a running total, and passes on that total, normalised."""
    totals = np.zeros((len(states), len(layers[0].gains)), np.float32)
    for layer in layers:
        for backward in (False, True):
            _recur(layer.recurrences[backward], apply(layer.inputs[backward], states), positions, backward, totals)
        states = _normalise(totals, layer.gains, layer.shifts)
    return states
