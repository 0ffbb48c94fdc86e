import pytest
from nltk import ParentedTree, tgrep

from benchmarks.gold import SHARED_PATTERNS, as_results, extracted, our_matches, tgrep_matches
from chunkparse import ChunkparseError
from chunkparse.extraction.patterns import Pattern
from chunkparse.trees.penn import parse_trees
from chunkparse.trees.treebanks import read_trees
from tests.support import TINY, corpus

SAT = as_results(
    list(
        parse_trees("(S (NP-SBJ (PRP$ Her) (NN cat)) (VP (VBD sat) (PP-LOC-CLR (IN on) (NP (PRP it)))) (-LRB- -LRB-))")
    )
)


@pytest.mark.parametrize("name", ["tiny", "masc/dev.mrg.gz"])
def test_the_same_matches_as_tgrep(name):
    results = as_results(read_trees([TINY if name == "tiny" else corpus(name)])[:: 1 if name == "tiny" else 8])
    trees = [ParentedTree.fromstring(row["sentences"][0]["tree"]) for row in results.to_pylist()]
    matches = {pattern: our_matches(extracted(Pattern(pattern), results)) for pattern in SHARED_PATTERNS}
    assert matches == {pattern: tgrep_matches(list(tgrep.tgrep_nodes(pattern, trees))) for pattern in SHARED_PATTERNS}
    assert sum(map(bool, matches.values())) >= 30


@pytest.mark.parametrize(
    ("pattern", "texts"),
    [
        ("NP-SBJ", ["Her cat"]),
        ("PP-LOC", ["on it"]),
        ("/-CLR$/", ["on it"]),
        ("NP < PRP$", ["Her cat"]),
        ("NP <# NN", ["Her cat"]),
        ("S|VP|PP <<# sat", ["Her cat sat on it (", "sat on it"]),
        ("IN ># PP", ["on"]),
        ("/HER/i > __", ["Her"]),
        ("NP $+ VP", ["Her cat"]),
        ('"(" > -LRB-', ["("]),
        ("NP < !PRP", ["Her cat"]),
        ("NP <7 __", []),
    ],
)
def test_beyond_tgrep(pattern, texts):
    assert [row["text"] for row in extracted(Pattern(pattern), SAT)] == texts


def test_captures_become_columns():
    (row,) = extracted(Pattern("VP <# __=verb < (PP <- NP=thing) ?< ADVP=how [< SBAR=x | $ NP=x]"), SAT)
    assert (row["label"], row["verb"], row["thing"], row["how"], row["x"]) == ("VP", "sat", "it", None, "Her cat")
    assert (row["thing_start"], row["thing_end"], row["how_start"]) == (15, 17, None)


@pytest.mark.parametrize(
    ("pattern", "column", "reason"),
    [
        ("", 0, "expected a label"),
        ("NP <", 4, "expected a label"),
        ("NP VP", 3, "expected a relation"),
        ("NP < (PP < IN", 13, r"or \)"),
        ("NP < /a(/", 7, "regular expression"),
        ("NP < /a", 5, "never closed"),
        ("NP !< DT=d", 9, "negation"),
        ("NP=a < DT=a", 10, "taken"),
        ("NP=text", 3, "taken"),
        ("(" * 999, 51, "too deeply"),
    ],
)
def test_a_bad_pattern_gets_a_caret(pattern, column, reason):
    with pytest.raises(ChunkparseError, match=reason) as error:
        Pattern(pattern)
    assert str(error.value).split("\n")[1:] == [f"  {pattern}", f"  {' ' * column}^"]
