"""Treebanks as they are distributed. The sentences are our own."""

import pytest

from chunkparse.chunks.reading import read_annotated
from chunkparse.trees.penn import MalformedTree, parse_trees

PSD = """/* A comment (with brackets)
( (IP-MAT (VBD gone)))
*/
( (CODE <P_1>))
/~* the ferry left *~/
( (METADATA (AUTHOR ANN:FEMALE) (LETTER (NUMBER 1)))
  (IP-MAT (NP-SBJ *con*) (VBD-1 said) (LB |) (CODE {COM:smudged})
          (CP-THT (C 0) (IP-SUB (NP-OB1 *T*-2) (NP-SBJ (NUM 0) (NS boats)) (VBD left) (VB *))) (. .))
  (ID FERRY,1.1))
// another comment
"""
CTB = """<DOC>
<DOCID>XIN.0001</DOCID>
<HEADER><DATE>1996-02-15 (draft)</DATE></HEADER>
<S ID=1>
( (IP (NP-SBJ (NN 船)) (VP (VV 走)) (PU 。)) )
</S>
<S ID=2>( (IP (NP-SBJ (-NONE- *pro*)) (VP (VV 来))) )</S>
</DOC>
"""


def test_corpussearch_markup_and_traces_are_not_words():
    page, tree = parse_trees(PSD)
    assert page.words == []
    assert list(zip(tree.words, tree.tags)) == [
        *(("said", "VBD"), ("0", "NUM"), ("boats", "NS"), ("left", "VBD"), (".", "."))
    ]
    assert [bracket[:4] for bracket in tree.brackets] == [
        *(("IP", "MAT", 0, 4), ("CP", "THT", 1, 3), ("IP", "SUB", 1, 3), ("NP", "SBJ", 1, 2))
    ]
    assert tree.had_empty_elements


@pytest.mark.parametrize(
    ("source", "words"), [("a.psd", ["go"]), ("a.PSD.gz", ["go"]), ("a.mrg", ["*sigh*", "0", "go"])]
)
def test_without_ids_the_name_tells_corpussearch_from_penn(source, words):
    assert next(parse_trees("( (S (NFP *sigh*) (CD 0) (VB go)))", source)).words == words


def test_spmrl_features_are_not_part_of_tags_or_labels():
    (tree,) = parse_trees("( (SENT (NP-SUJ##x=1## (DET##lem=le|n=s## La) (NC##lem=#|_## ##) (###lem=## #) (## a))))")
    assert (tree.tags, tree.words) == (["DET", "NC", "#", "##"], ["La", "##", "#", "a"])
    assert [bracket[:2] for bracket in tree.brackets] == [("SENT", ""), ("NP", "SUJ")]


def test_the_chinese_treebanks_markup_is_passed_over():
    assert [tree.words for tree in parse_trees(CTB)] == [["船", "走", "。"], ["来"]]
    with pytest.raises(MalformedTree, match=":6: "):
        list(parse_trees(CTB.replace("。)) )", "。))")))


@pytest.mark.parametrize(
    ("text", "count", "flat"), [(PSD, 1, False), (CTB, 2, False), ("<b> SYM O\nGo VB B-VP", 1, True)]
)
def test_markup_at_the_start_does_not_hide_the_format(tmp_path, text, count, flat):
    (tmp_path / "data").write_text(text, encoding="utf-8")
    annotated = read_annotated(tmp_path / "data")
    assert (len(annotated.trees), annotated.flat) == (count, flat)
