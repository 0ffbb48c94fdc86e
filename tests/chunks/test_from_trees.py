import pytest

from chunkparse.chunks.from_trees import as_chunks, chunk_tree
from chunkparse.trees.penn import parse_trees


def shown(tree):
    return " ".join(f"[{each.label} {' '.join(tree.words[each.first : each.last + 1])}]" for each in tree.brackets)


@pytest.mark.parametrize(
    ("text", "chunks"),
    [
        (
            "(NP (NP (NNP Ann) (POS 's)) (ADJP (RB very) (JJ old)) (NN cat) (. .))",
            "[NP Ann] [NP 's very old cat]",
        ),
        (
            "(VP (VBZ has) (ADVP (RB never)) (VP (VBN wanted) (S (NP (-NONE- *)) (VP (TO to) (VP (VB go))))))",
            "[VP has never wanted to go]",
        ),
        ("(VP (VBZ is) (RB not) (ADJP (RB very) (JJ big)) (ADVP (RB now)))", "[VP is] [ADJP very big] [ADVP now]"),
        ("(VP (VBD told) (S (NP (PRP her)) (VP (TO to) (VP (VB go)))))", "[VP told] [NP her] [VP to go]"),
        (
            "(NP (NP (NML (NNP New) (NNP York)) (NNS cats)) (CC and) (NP (QP (IN about) (CD 5)) (NNS dogs)))",
            "[NP New York cats] [NP about 5 dogs]",
        ),
        (
            "(SBAR (IN if) (S (WHNP (WP who)) (VP (VBD gave) (PRT (RP up)) (PP (IN on) (NP (PRP it))))))",
            "[SBAR if] [NP who] [VP gave] [PRT up] [PP on] [NP it]",
        ),
        ("(S (NX (ART der) (NN Hund)) (VC (VVFIN bellt)))", "[NP der Hund] [VC bellt]"),
    ],
)
def test_conll_2000_conventions(text, chunks):
    assert shown(chunk_tree(*parse_trees(text))) == chunks


def test_chunks_are_left_as_they_are():
    trees = list(parse_trees("(TOP (NP (`` ``) (NN cat)) (UCP (JJ big)))"))
    assert as_chunks(trees) == trees
