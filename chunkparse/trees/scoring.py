"""Labelled bracket scoring by the conventions of evalb's COLLINS.prm.

The root is not scored, function labels count only on request, PRT counts as ADVP, and punctuation is taken out
before spans are compared. evalb skips a sentence whose two trees disagree on what is punctuation; here
the gold tags decide, so every sentence counts.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

from chunkparse.trees.tree import Bracket, Tree

PUNCTUATION = frozenset({",", ":", "``", "''", "."})
_SAME_LABEL = {"PRT": "ADVP"}
Span = tuple[str, int, int]


def percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


def precision_recall(matched: int, predicted: int, gold: int) -> dict[str, float]:
    return {
        "precision": percent(matched, predicted),
        "recall": percent(matched, gold),
        "f1": percent(2 * matched, predicted + gold),
    }


def _label(bracket: Bracket, functions: bool) -> str:
    label = _SAME_LABEL.get(bracket.label, bracket.label)
    return f"{label}-{bracket.function}" if functions and bracket.function else label


def _all_spans(tree: Tree, kept_before: list[int], functions: bool) -> list[Span]:
    return [(_label(each, functions), kept_before[each.first], kept_before[each.last + 1]) for each in tree.brackets]


def _spans(tree: Tree, kept_before: list[int], functions: bool) -> Counter[Span]:
    return Counter(span for span in _all_spans(tree, kept_before, functions) if span[1] < span[2])


def match_brackets(gold: Tree, predicted: Tree) -> list[Bracket | None]:
    """For each predicted bracket, the gold one that it matches."""
    kept_before = list(accumulate((tag not in PUNCTUATION for tag in gold.tags), initial=0))
    waiting: dict[Span, list[Bracket]] = defaultdict(list)
    for span, bracket in zip(_all_spans(gold, kept_before, False), gold.brackets):
        waiting[span].append(bracket)
    return [waiting[span].pop(0) if waiting[span] else None for span in _all_spans(predicted, kept_before, False)]


def _crossings(gold: Counter[Span], predicted: Counter[Span]) -> int:
    return sum(
        any(start < left < end < right or left < start < right < end for _, left, right in gold)
        for _, start, end in (predicted - gold).elements()
    )


@dataclass
class BracketScore:
    """Counts over the pairs of trees added so far."""

    functions: bool = False
    gold: Counter[str] = field(default_factory=Counter)
    predicted: Counter[str] = field(default_factory=Counter)
    matched: Counter[str] = field(default_factory=Counter)
    sentences: int = 0
    exact: int = 0
    crossings: int = 0
    uncrossed_sentences: int = 0
    words: int = 0
    right_tags: int = 0

    def add(self, gold: Tree, predicted: Tree) -> None:
        kept = [tag not in PUNCTUATION for tag in gold.tags]
        kept_before = list(accumulate(kept, initial=0))
        wanted, found = _spans(gold, kept_before, self.functions), _spans(predicted, kept_before, self.functions)
        for counts, spans in ((self.gold, wanted), (self.predicted, found), (self.matched, wanted & found)):
            counts.update(label for label, _, _ in spans.elements())
        crossings = _crossings(wanted, found)
        self.sentences += 1
        self.exact += wanted == found
        self.crossings += crossings
        self.uncrossed_sentences += crossings == 0
        self.words += kept_before[-1]
        self.right_tags += sum(keep and one == other for keep, one, other in zip(kept, gold.tags, predicted.tags))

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


def score_trees(gold: Iterable[Tree], predicted: Iterable[Tree], functions: bool = False) -> dict[str, Any]:
    score = BracketScore(functions)
    for pair in zip(gold, predicted, strict=True):
        score.add(*pair)
    return score.summary()
