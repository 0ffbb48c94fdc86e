"""Labelled bracket scoring, by default with the conventions of evalb's COLLINS.prm.

The root is not scored, function labels count only on request, PRT counts as ADVP, and punctuation is taken out
before spans are compared. evalb skips a sentence whose two trees disagree on what is punctuation; here
the gold tags decide, so every sentence counts.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

from chunkparse.trees.conventions import Conventions, usual_conventions
from chunkparse.trees.tree import Bracket, Tree

_UNLABELLED = "any"
Span = tuple[str, int, int]


def percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


def precision_recall(matched: int, predicted: int, gold: int) -> dict[str, float]:
    return {
        "precision": percent(matched, predicted),
        "recall": percent(matched, gold),
        "f1": percent(2 * matched, predicted + gold),
    }


def _words_before(gold: Tree, conventions: Conventions) -> list[int]:
    """For each position, how many scored words precede it."""
    return list(accumulate((tag not in conventions.deleted for tag in gold.tags), initial=0))


def _span(bracket: Bracket, kept_before: list[int], conventions: Conventions, functions: bool = False) -> Span:
    label = conventions.same.get(bracket.label, bracket.label)
    if functions and bracket.function:
        label = f"{label}-{bracket.function}"
    return label if conventions.labelled else _UNLABELLED, kept_before[bracket.first], kept_before[bracket.last + 1]


def match_brackets(gold: Tree, predicted: Tree) -> list[Bracket | None]:
    """For each predicted bracket, the gold one that it matches."""
    conventions = usual_conventions()
    kept_before = _words_before(gold, conventions)
    waiting: dict[Span, list[Bracket]] = defaultdict(list)
    for bracket in gold.brackets:
        waiting[_span(bracket, kept_before, conventions)].append(bracket)
    spans = (_span(bracket, kept_before, conventions) for bracket in predicted.brackets)
    return [waiting[span].pop(0) if waiting[span] else None for span in spans]


def _crossings(gold: Counter[Span], predicted: Counter[Span]) -> int:
    return sum(
        any(start < left < end < right or left < start < right < end for _, left, right in gold)
        for _, start, end in (predicted - gold).elements()
    )


@dataclass
class BracketScore:
    """Counts over the pairs of trees added so far."""

    functions: bool = False
    conventions: Conventions = field(default_factory=usual_conventions)
    gold: Counter[str] = field(default_factory=Counter)
    predicted: Counter[str] = field(default_factory=Counter)
    matched: Counter[str] = field(default_factory=Counter)
    sentences: int = 0
    exact: int = 0
    crossings: int = 0
    uncrossed_sentences: int = 0
    words: int = 0
    right_tags: int = 0

    def _spans(self, tree: Tree, kept_before: list[int]) -> Counter[Span]:
        scored = (bracket for bracket in tree.brackets if bracket.label not in self.conventions.deleted)
        spans = (_span(bracket, kept_before, self.conventions, self.functions) for bracket in scored)
        return Counter((label, start, end) for label, start, end in spans if start < end)

    def _is_right(self, gold_tag: str, tag: str) -> bool:
        same = self.conventions.same
        return gold_tag not in self.conventions.deleted and same.get(gold_tag, gold_tag) == same.get(tag, tag)

    def add(self, gold: Tree, predicted: Tree) -> None:
        kept_before = _words_before(gold, self.conventions)
        wanted, found = self._spans(gold, kept_before), self._spans(predicted, kept_before)
        for counts, spans in ((self.gold, wanted), (self.predicted, found), (self.matched, wanted & found)):
            counts.update(label for label, _, _ in spans.elements())
        crossings = _crossings(wanted, found)
        self.sentences += 1
        self.exact += wanted == found
        self.crossings += crossings
        self.uncrossed_sentences += crossings == 0
        self.words += kept_before[-1]
        self.right_tags += sum(map(self._is_right, gold.tags, predicted.tags))

    def summary(self) -> dict[str, Any]:
        """Percentages, but for the counts and `crossing_brackets`, which is a mean per sentence."""
        labels = sorted(self.gold | self.predicted, key=lambda label: (-self.gold[label], label))
        return {
            "sentences": self.sentences,
            **precision_recall(self.matched.total(), self.predicted.total(), self.gold.total()),
            "exact_match": percent(self.exact, self.sentences),
            "crossing_brackets": self.crossings / max(self.sentences, 1),
            "crossing_accuracy": percent(self.predicted.total() - self.crossings, self.predicted.total()),
            "no_crossing": percent(self.uncrossed_sentences, self.sentences),
            "tag_accuracy": percent(self.right_tags, self.words),
            "labels": {
                label: {
                    "gold": self.gold[label],
                    "predicted": self.predicted[label],
                    **precision_recall(self.matched[label], self.predicted[label], self.gold[label]),
                }
                for label in labels
            },
        }


def score_trees(
    gold: Iterable[Tree], predicted: Iterable[Tree], functions: bool = False, conventions: Conventions | None = None
) -> dict[str, Any]:
    score = BracketScore(functions, conventions or usual_conventions())
    for pair in zip(gold, predicted, strict=True):
        score.add(*pair)
    return score.summary()
