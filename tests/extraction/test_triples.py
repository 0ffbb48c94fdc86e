"""Triples from given trees, so that the parser's mistakes play no part."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.extraction import measure
from benchmarks.gold import as_results, extracted
from chunkparse.extraction.triples import Triples
from chunkparse.trees.penn import parse_trees
from chunkparse.trees.treebanks import read_trees
from tests.support import corpus

CASES = {
    "(S (NP-SBJ NNS/Birds) (VP VBP/sing))": ["Birds | sing | None"],
    "(S (NP-SBJ PRP/She) (VP MD/may RB/not (VP VB/have (VP VBN/seen (NP PRP/it)))))": [
        "She | may not have seen | it | negated"
    ],
    "(S (NP-SBJ PRP/I) (ADVP-TMP RB/never) (VP VBD/left))": ["I | never left | None | negated"],
    "(S (NP-SBJ PRP/We) (VP VBD/put (NP PRP/it) (PRT RP/off) (NP-TMP NN/today)))": ["We | put off | it | time today"],
    "(S (NP-SBJ PRP/We) (VP VBD/gave (NP PRP/him) (NP NN/tea)))": ["We | gave | tea"],
    "(S (NP-SBJ PRP/It) (VP VBZ/is RB/not (ADJP-PRD JJ/cold)))": ["It | is not | cold | negated"],
    "(S (NP-SBJ PRP/It) (VP VBZ/is (PP-LOC-PRD IN/in (NP NNP/Oslo))))": ["It | is in | Oslo | place in Oslo"],
    "(S (NP-SBJ PRP/We) (VP VBP/rely (PP-CLR IN/on (NP NN/rain))))": ["We | rely on | rain"],
    "(S (NP-SBJ PRP/It) (VP VBD/was (VP VBN/built (PP-LOC IN/in (NP NNP/Oslo)) (PP IN/by (NP NNS/monks)))))": [
        "It | was built by | monks | passive | place in Oslo"
    ],
    "(S (NP-SBJ PRP/He) (VP MD/will (VP (VP VB/cook (NP NN/rice)) CC/and (VP RB/not VB/eat))))": [
        "He | will cook | rice",
        "He | will not eat | None | negated",
    ],
    "(S (NP-SBJ PRP/He) (VP VBZ/buys CC/and VBZ/sells (NP NNS/cars)))": ["He | buys | cars", "He | sells | cars"],
    "(S (NP-SBJ PRP/They) (VP VBP/want (S (VP TO/to (VP VB/buy (NP NN/land))))))": ["They | want to buy | land"],
    "(S (NP-SBJ (NP NNP/Ada) ,/, (SBAR (WHNP WP/who) (S (VP VBD/won))) ,/,) (VP VBD/left))": [
        "Ada | won | None",
        "Ada | left | None",
    ],
    "(NP (NP DT/the NN/book) (SBAR (S (NP-SBJ PRP/she) (VP VBD/wrote))))": ["she | wrote | the book"],
    "(NP (NP DT/the NN/town) (SBAR (WHNP WDT/that) (S (NP-SBJ PRP/I) (VP VBP/live (PP IN/in)))))": [
        "I | live in | the town"
    ],
    "(NP (NP DT/a NN/wall) (VP VBN/built (PP IN/by (NP NNS/monks))))": ["a wall | built by | monks | passive"],
    "(NP (NP NNP/Ada) ,/, (NP DT/a NN/pilot) ,/,)": ["Ada | is | a pilot"],
    "(NP (NP PRP$/our NN/pilot) ,/, (NP NNP/Ada))": ["Ada | is | our pilot"],
    "(NP (NP NNP/Oslo) ,/, (NP NNP/Norway))": [],
    "(NP (NP NNP/Ada) ,/, (NP DT/a NN/pilot) CC/and (NP PRP/I))": [],
    "(NP (NP DT/the NN/day) (SBAR (S (NP-SBJ PRP/I) (VP VBD/left))))": ["I | left | None"],
    "(S (NP-SBJ PRP/I) (VP VBD/moved (ADVP RB/back (PP IN/to (NP NNP/Oslo)))))": ["I | moved to | Oslo"],
    "(S (NP-SBJ PRP/I) (VP VBP/want (S (NP-SBJ PRP/him) (VP TO/to (VP VB/go)))))": ["I | want | him to go"],
    "(S (NP-SBJ PRP/We) VBP/say IN/that (NP PRP/it) (VP VBD/sank))": [],
    "(NP (NP NN/enough) (VP VBN/said))": [],
    "(S (NP-SBJ PRP/It) (VP VBZ/is RB/not RB/only (ADJP-PRD JJ/cold)))": ["It | is | cold"],
    "(S (VP VB/Go (NP NN/home)))": [],
    "(SQ VBD/Did (NP-SBJ PRP/she) (VP VB/go))": [],
    "(S (SBAR-ADV IN/If (S (NP-SBJ PRP/it) (VP VBZ/rains))) (NP-SBJ PRP/we) (VP VBP/stay))": ["we | stay | None"],
}


def triples_of(shorthand):
    return extracted(Triples(), as_results(list(parse_trees(re.sub(r"([^ ()]+)/([^ ()]+)", r"(\1 \2)", shorthand)))))


@pytest.mark.parametrize("tree", CASES)
def test_constructions(tree):
    assert CASES[tree] == [
        " | ".join(
            [str(row[part]) for part in ("subject", "predicate", "object")]
            + [flag for flag in ("negated", "passive") if row[flag]]
            + [f"{name} {row[name]}" for name in ("time", "place") if row[name]]
        )
        for row in triples_of(tree)
    ]


def test_offsets_and_heads_in_the_text_as_typed(parser):
    text = "💙 Hello.\n\nThe  old ferry didn’t carry any cars."
    row = parser.parse(text).extract_triples()[-1]
    parts = ("subject", "predicate", "object")
    assert [row[part] for part in parts] == ["The  old ferry", "didn’t carry", "any cars"]
    assert [text[row[f"{part}_start"] : row[f"{part}_end"]] for part in parts] == [row[part] for part in parts]
    assert [row[f"{part}_head"] for part in parts] == ["ferry", "carry", "cars"]
    assert (row["sentence"], row["negated"]) == (1, True)
    assert row not in parser.parse(text).extract_triples(min_confidence=row["confidence"] + 1e-4)


LEAVES = st.sampled_from(
    ["VBD/was", "VBN/seen", "TO/to", "IN/by", "RB/not", "NN/cat", "NNP/Ada", ",/,", "CC/and", "DT/a"]
)
LABELS = st.sampled_from(["S", "VP", "VP", "NP", "NP-SBJ", "PP", "SBAR", "WHNP", "SINV", "PRT", "PP-PRD"])
TREES = st.recursive(
    LEAVES,
    lambda inner: st.builds(lambda a, b: f"({a} {' '.join(b)})", LABELS, st.lists(inner, min_size=1, max_size=4)),
)


@given(TREES, TREES)
def test_any_tree_gives_triples_within_its_own_sentence(one, other):
    alone = triples_of(f"(S {one})")
    assert [row for row in triples_of(f"(S {one}) (S {other})") if row["row"] == 0] == alone
    assert all(row["subject"] and row["predicate"] for row in alone)


@pytest.mark.parametrize("model", ["en-fast", "en-accurate"])
def test_the_shipped_parsers_keep_their_accuracy(model):
    figures, _ = measure(read_trees([corpus("masc/dev.mrg.gz")]), model)
    assert figures["function F1"] >= 82  # as measured; the aim is 88
    assert figures["calibration error, %"] <= 3
    assert figures["precision at recall 50"] >= 93
    assert figures["triple F1"] >= 75
