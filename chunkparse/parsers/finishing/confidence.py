"""Calibration: from a phrase's probability at its own level to the chance that it is right.

A level's marginal trusts all that was built below it. A logistic regression, fitted to the parser's
phrases on sentences that it did not train on, also weighs the doubt below, above and beside a phrase.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from chunkparse.native.jit import Array, kernel, routine
from chunkparse.trees.forest import Forest
from chunkparse.trees.scoring import match_brackets
from chunkparse.trees.tree import TOP_LEVEL

_OWN, _CERTAINTY, _BELOW, _ABOVE, _EDGES, _PARENT, _SENTENCE, _LENGTH, _IS_TOP, _SIGNALS = range(10)
_SMALLEST = np.float32(1e-3)
_BLOCK = 50  # held-out sentences in a row; a document's own sentences are too alike to stand for new text
_LEAST_HELD_OUT = 100


@routine
def _measure(phrases: Array, at_edge: Array, signals: Array) -> None:
    """Doubt is one less the marginal. Sums of it enter as square roots, which fit better."""
    total = 0.0
    for number in range(len(phrases) - 1, -1, -1):
        phrase, own = phrases[number], signals[number]
        doubt = 1 - phrase.confidence
        own[_OWN], own[_CERTAINTY], own[_IS_TOP] = doubt, np.log(doubt + _SMALLEST), phrase.parent == TOP_LEVEL
        own[_LENGTH] = 1 / np.sqrt(phrase.last - phrase.first + 1)
        at_edge[phrase.first] += doubt
        at_edge[phrase.last + 1] += doubt
        total += doubt
        if phrase.parent != TOP_LEVEL:
            signals[phrase.parent, _BELOW] += own[_BELOW] + doubt
    for number, phrase in enumerate(phrases):
        own = signals[number]
        if phrase.parent != TOP_LEVEL:
            own[_PARENT] = signals[phrase.parent, _OWN]
            own[_ABOVE] = np.sqrt(signals[phrase.parent, _ABOVE] ** 2 + own[_PARENT])
        own[_EDGES] = np.sqrt(max(at_edge[phrase.first] + at_edge[phrase.last + 1] - 2 * own[_OWN], 0))
        own[_BELOW], own[_SENTENCE] = np.sqrt(own[_BELOW]), total / len(phrases)


@kernel
def _signals(phrases: Array, offsets: Array, sentences: Array) -> Array:
    signals, at_edge = np.zeros((len(phrases), _SIGNALS), np.float32), np.zeros(sentences[-1] + len(sentences))
    for sentence in range(len(offsets) - 1):
        span = slice(offsets[sentence], offsets[sentence + 1])
        _measure(phrases[span], at_edge[sentences[sentence] + sentence :], signals[span])
    return signals


@kernel
def _calibrate(phrases: Array, signals: Array, slopes: Array, intercepts: Array) -> None:
    for number, phrase in enumerate(phrases):
        score = intercepts[phrase.label]
        for signal in range(_SIGNALS):
            score += slopes[signal] * signals[number, signal]
        phrase.confidence = 1 / (1 + np.exp(-score))


@dataclass(frozen=True)
class Calibration:
    """With no slopes, confidences are left as they are."""

    slopes: Array
    intercepts: Array  # by label

    def apply(self, forest: Forest) -> None:
        if len(self.slopes):
            signals = _signals(forest.phrases, forest.offsets, forest.tokens.sentences)
            _calibrate(forest.phrases, signals, self.slopes, self.intercepts)

    def to_arrays(self) -> dict[str, Array]:
        return {"calibration.slopes": self.slopes, "calibration.intercepts": self.intercepts}

    @staticmethod
    def from_arrays(arrays: Mapping[str, Array]) -> "Calibration":
        return Calibration(arrays["calibration.slopes"], arrays["calibration.intercepts"])


UNCALIBRATED = Calibration(np.zeros(0, np.float32), np.zeros(0, np.float32))


def hold_out(sources: Array, share: float) -> Array:
    """Which trees to keep from training: blocks spread over the main source, if it is large enough."""
    if share * (sources == 0).sum() < _LEAST_HELD_OUT:
        return np.zeros(len(sources), bool)
    period = round(1 / share)
    return np.asarray((sources == 0) & (np.arange(len(sources)) // _BLOCK % period == period // 2))


def fit_calibration(predicted: Forest, gold: Forest) -> Calibration:
    right = np.array(
        [bool(match) for pair in zip(gold.trees(), predicted.trees()) for match in match_brackets(*pair)], bool
    )
    if right.all() or not right.any():
        return UNCALIBRATED
    from sklearn.linear_model import LogisticRegression

    signals = _signals(predicted.phrases, predicted.offsets, predicted.tokens.sentences)
    inputs = np.hstack([signals, np.eye(len(predicted.labels))[predicted.phrases["label"]]])
    fitted = LogisticRegression(solver="newton-cholesky", tol=1e-8).fit(inputs, right)
    # Rounded, so that the last bits of a machine's linear algebra do not reach the stored model.
    slopes, intercepts = fitted.coef_[0, :_SIGNALS], fitted.coef_[0, _SIGNALS:] + fitted.intercept_
    return Calibration(slopes.round(3).astype(np.float32), intercepts.round(3).astype(np.float32))
