"""One row per subject, predicate and object."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from chunkparse.batches.arrays import flags, lists, named, numbers, structs, substrings
from chunkparse.extraction.extractor import SENTENCE
from chunkparse.extraction.normal.columns import NORMAL_FIELDS, normal_columns
from chunkparse.extraction.normal.page import page_of
from chunkparse.extraction.normal.repeats import REPEATED, repeated
from chunkparse.extraction.openie.building import text_of, tree_of
from chunkparse.extraction.openie.confidence import set_confidences
from chunkparse.extraction.openie.finding import find_triples
from chunkparse.extraction.openie.lexicon import Entries, WordsArgument, added_words, digest, lexicon
from chunkparse.extraction.openie.marks import Marks, Text
from chunkparse.extraction.openie.records import CAUSES, CUTS, ROLES, RULES, STANCES
from chunkparse.extraction.openie.spelling import ARGUMENT, ARGUMENT_HEAD, SPANS, Spelt, spell
from chunkparse.extraction.openie.splitting import split_triples
from chunkparse.extraction.openie.tree import Tree
from chunkparse.extraction.parsed import Parsed, span_fields
from chunkparse.extraction.phrases import check_confidence
from chunkparse.models.loading import DEFAULT_MODEL
from chunkparse.native.jit import Array
from chunkparse.support.errors import ChunkparseError
from chunkparse.trees.forest import NONE

_SLOTS = ("subject", "predicate", "object")
_ARGUMENT = pa.struct([*span_fields("text", ""), ("head", pa.string()), ("role", pa.string())])
_FIELDS = [
    *(field for slot in _SLOTS for field in (*span_fields(slot, f"{slot}_"), pa.field(f"{slot}_head", pa.string()))),
    *(pa.field(name, pa.bool_()) for name in ("negated", "passive")),
    *(pa.field(name, pa.string()) for name in ("time", "place")),
    pa.field("confidence", pa.float32()),
    *(pa.field(name, pa.string()) for name in ("stance", "source")),
    pa.field("arguments", pa.list_(_ARGUMENT)),
]
_EXPLANATIONS = [pa.field(name, pa.string()) for name in ("rule", "stance_rule")]
_RULE_NAMES = tuple(rule + cuts for rule in RULES for cuts in CUTS)
_BLANK_ROW = dict.fromkeys(field.name for field in (SENTENCE, *_FIELDS))
# The first release lacked these. They give way to an input column of the same name, and to an output begun then.
LATER_COLUMNS = ("stance", "source", "arguments")


def _texts(chars: Array, spans: Array) -> pa.Array:
    present = spans[:, 0] != NONE
    strings = substrings(chars, spans[present, 0], spans[present, 1])
    return strings if present.all() else strings.take(numbers(np.cumsum(present) - 1, present))


def _offsets(spans: Array, origins: Array) -> list[pa.Array]:
    return [numbers(spans[:, side] - origins, spans[:, side] != NONE) for side in (0, 1)]


def _arguments(chars: Array, spelt: Spelt, origins: Array) -> pa.Array:
    spans, heads = spelt.arguments[:, ARGUMENT], spelt.arguments[:, ARGUMENT_HEAD]
    start, end = _offsets(spans, np.repeat(origins, np.diff(spelt.argument_offsets)))
    text = _texts(chars, spans)
    head = _texts(chars, heads)
    role = named(spelt.roles, ROLES)
    return lists(spelt.argument_offsets, structs(_ARGUMENT, text=text, start=start, end=end, head=head, role=role))


def _rules(triples: Array) -> Array:
    return np.asarray(triples["construction"] * len(CUTS) + triples["cuts"])


def _as_string(chars: Array) -> str:
    return chars.tobytes().decode("utf-32-le")


def needs_trees(model: str) -> ChunkparseError:
    """Triples come from clauses, so a flat model would give none."""
    return ChunkparseError(
        f"the model {model} finds flat chunks, and triples need whole trees; parse with a model that gives "
        f"those, such as {DEFAULT_MODEL}"
    )


class Records(NamedTuple):
    text: Text
    tree: Tree
    marks: Marks
    triples: Array


@dataclass(frozen=True)
class Triples:
    min_confidence: float = 0.0
    split: bool = False
    explain: bool = False
    words: Entries = ()  # added to the shipped lists
    normalise: bool = False

    def __post_init__(self) -> None:
        check_confidence(self.min_confidence)

    @staticmethod
    def of(
        min_confidence: float, split: bool, explain: bool, words: WordsArgument, normalise: bool = False
    ) -> "Triples":
        """From a user's arguments. A file of words is read here, so workers need not see it."""
        return Triples(min_confidence, split, explain, added_words(words), normalise)

    @property
    def fields(self) -> list[pa.Field]:
        return _FIELDS + _EXPLANATIONS * self.explain + [*NORMAL_FIELDS, REPEATED] * self.normalise

    def describe(self) -> dict[str, Any]:
        optional = {"explain": self.explain, "words": self.words and digest(self.words), "normalise": self.normalise}
        return {
            "extract": "triples",
            "min_confidence": self.min_confidence,
            "split": self.split,
            **{key: value for key, value in optional.items() if value},
        }

    def records(self, parsed: Parsed) -> Records:
        """The triples as the rules leave them, before they have confidences."""
        text = text_of(parsed.forest, parsed.documents)
        tree, marks, most = tree_of(parsed.forest, text, lexicon(self.words))
        find = partial(find_triples, tree, marks, parsed.forest.tokens.sentences, most)
        # No variable here holds the whole triples, so that splitting can free them.
        return Records(text, tree, marks, split_triples(tree, find()) if self.split else find())

    def _find(self, parsed: Parsed) -> tuple[Records, Spelt]:
        text, tree, marks, triples = self.records(parsed)
        set_confidences(tree, marks, triples)
        if self.min_confidence:
            triples = triples[triples["confidence"] >= self.min_confidence]
        return Records(text, tree, marks, triples), spell(tree, marks, parsed.forest.tokens, triples)

    def __call__(self, parsed: Parsed) -> tuple[Array, list[pa.Array]]:
        (text, tree, marks, triples), spelt = self._find(parsed)
        chars, origins = parsed.forest.tokens.chars, parsed.origins[spelt.sentences]
        spans = dict(zip(SPANS, spelt.spans.swapaxes(0, 1)))
        columns = {name: _texts(chars, spans[name]) for name in SPANS if name != "predicate"}
        columns["predicate"] = substrings(spelt.predicates, spelt.predicate_offsets[:-1], spelt.predicate_offsets[1:])
        for slot in _SLOTS:
            columns[f"{slot}_start"], columns[f"{slot}_end"] = _offsets(spans[slot], origins)
        columns |= {name: flags(triples[name]) for name in ("negated", "passive")}
        columns["confidence"] = numbers(triples["confidence"])
        columns["stance"] = named(triples["stance"], STANCES)
        columns["arguments"] = _arguments(chars, spelt, origins)
        if self.explain:
            columns |= {"rule": named(_rules(triples), _RULE_NAMES), "stance_rule": named(triples["cause"], CAUSES)}
        if self.normalise:
            page, found = page_of(tree, marks, text, parsed.forest.tags)
            normal = normal_columns(parsed, page, found, triples, spelt.sentences, spans["object"][:, 0] != NONE)
            columns |= {field.name: column for field, column in zip(NORMAL_FIELDS, normal)}
            columns[REPEATED.name] = repeated(parsed.documents[spelt.sentences], columns)
        return spelt.sentences, [columns[field.name] for field in self.fields]

    def rows(self, document: Parsed) -> list[dict[str, Any]]:
        """The same rows for one document, as dictionaries, without normal forms.

        For a few rows, Arrow columns cost more than the rules.
        """
        (*_, triples), spelt = self._find(document)
        text, predicates = _as_string(document.forest.tokens.chars), _as_string(spelt.predicates)
        predicate_offsets, argument_offsets = spelt.predicate_offsets.tolist(), spelt.argument_offsets.tolist()
        arguments = [
            {"text": text[start:end], "start": start, "end": end, "head": text[slice(*head)], "role": ROLES[role]}
            for ((start, end), head), role in zip(spelt.arguments.tolist(), spelt.roles.tolist())
        ]
        negated, passive, confidence, stance = (
            triples[name].tolist() for name in ("negated", "passive", "confidence", "stance")
        )
        rows = []
        for number, (sentence, spans) in enumerate(zip(spelt.sentences.tolist(), spelt.spans.tolist())):
            row: dict[str, Any] = _BLANK_ROW.copy()
            for name, (start, end) in zip(SPANS, spans):
                if start != NONE:
                    row[name] = text[start:end]
                    if name in _SLOTS:
                        row[f"{name}_start"], row[f"{name}_end"] = start, end
            row.update(
                sentence=sentence,
                predicate=predicates[predicate_offsets[number] : predicate_offsets[number + 1]],
                negated=negated[number],
                passive=passive[number],
                confidence=confidence[number],
                stance=STANCES[stance[number]],
                arguments=arguments[argument_offsets[number] : argument_offsets[number + 1]],
            )
            rows.append(row)
        for row, rule, cause in zip(rows, _rules(triples), triples["cause"]) if self.explain else ():
            row.update(rule=_RULE_NAMES[rule], stance_rule=None if cause == NONE else CAUSES[cause])
        return rows
