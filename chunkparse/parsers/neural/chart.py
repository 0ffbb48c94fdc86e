"""Dynamic programs over all bracketings of a sentence: sets of spans of which no two cross.

A bracketing scores the sum of its spans' scores. Phrases may have any number of children, so each bracketing
has one derivation in three kinds of item over a span (first, last):

    unit      a lone word, or a phrase
    several   a unit, then a run
    run       a unit, or several
"""

from typing import NamedTuple

import numpy as np

from chunkparse.native.jit import Array, inline, kernel, routine

_NEGLIGIBLE = np.float32(-12)  # in logs
_TINY = 1e-5


class Chart(NamedTuple):
    """Square arrays by first and last token, but for `run`, which is by last and first so that loops read rows."""

    unit: Array
    several: Array
    run: Array
    unit_share: Array
    run_share: Array


def new_chart(longest: int) -> Chart:
    return Chart(*np.zeros((len(Chart._fields), longest, longest), np.float32))


@inline
def _log_add(one: np.float32, other: np.float32) -> np.float32:
    gap = -abs(one - other)
    return np.float32(max(one, other) + (np.log1p(np.exp(gap)) if gap > _NEGLIGIBLE else np.float32(0)))


@routine
def inside(chart: Chart, scores: Array, length: int) -> float:
    """The log of the sum of exp(score) over all bracketings."""
    unit, several, run = chart.unit, chart.several, chart.run
    for last in range(length):
        unit[last, last] = run[last, last] = _log_add(scores[last, last], np.float32(0))
        for first in range(last - 1, -1, -1):
            top, total = np.float32(-np.inf), np.float32(0)
            for split in range(np.uint32(first), np.uint32(last)):
                top = max(top, unit[first, split] + run[last, split + np.uint32(1)])
            for split in range(np.uint32(first), np.uint32(last)):
                gap = unit[first, split] + run[last, split + np.uint32(1)] - top
                if gap > _NEGLIGIBLE:
                    total += np.exp(gap)
            several[first, last] = top + np.log(total)
            unit[first, last] = scores[first, last] + several[first, last]
            run[last, first] = _log_add(unit[first, last], several[first, last])
    return float(run[length - 1, 0])


@routine
def outside(chart: Chart, scores: Array, length: int) -> None:
    """After `inside`: replace each span's score with its probability, by handing shares down from the root."""
    unit, several, run, unit_share, run_share = chart
    unit_share[:length, :length] = run_share[:length, :length] = 0
    run_share[length - 1, 0] = 1
    for last in range(length - 1, -1, -1):
        for first in range(last):
            share = unit_share[first, last] + run_share[last, first]
            if share < _TINY:
                scores[first, last] = 0
                continue
            as_unit = np.exp(unit[first, last] - run[last, first])
            scores[first, last] = unit_share[first, last] + run_share[last, first] * as_unit
            for split in range(first, last):
                gap = unit[first, split] + run[last, split + 1] - several[first, last]
                if gap > _NEGLIGIBLE:
                    part = share * np.exp(gap)
                    unit_share[first, split] += part
                    run_share[last, split + 1] += part
        scores[last, last] = (unit_share[last, last] + run_share[last, last]) / (1 + np.exp(-scores[last, last]))


@kernel
def marginals(chart: Chart, scores: Array, lengths: Array) -> float:
    """For a padded batch: turn scores into probabilities, and return the sum of the log normalisers."""
    total = 0.0
    for sentence, length in enumerate(lengths):
        own = scores[sentence]
        total += inside(chart, own, length)
        outside(chart, own, length)
        own[:, length:] = 0
        for first in range(1, len(own)):
            own[first, :first] = 0
    return total
