import pytest

from chunkparse.trees.penn import parse_trees
from chunkparse.trees.scoring import score_trees


def score(gold, predicted):
    return score_trees(parse_trees(gold), parse_trees(predicted))


def test_figures_worked_by_hand():
    gold = "(S (NP (D a) (N b)) (VP (V c) (NP (N d))) (. .)) (NP (N e))"
    predicted = "(S (D a) (VP (N b) (N c)) (NP (N d)) (PP (. .))) (NP (N e))"
    summary = score(gold, predicted)
    assert (summary["precision"], summary["recall"]) == (75, 60)
    assert summary["f1"] == pytest.approx(200 / 3)
    assert (summary["exact_match"], summary["crossing_brackets"], summary["no_crossing"]) == (50, 0.5, 50)
    assert summary["tag_accuracy"] == 80
    assert summary["labels"]["NP"] == {
        "gold": 3,
        "predicted": 2,
        "precision": 100,
        "recall": 200 / 3,
        "f1": 80,
    }


@pytest.mark.parametrize(
    "predicted",
    [
        "(S (NP (N a) (, ,)) (VP (V b) (PRT (RP c)) (. .)))",
        "(ROOT (S (NP-TMP (N a)) (N ,) (VP (V b) (ADVP (RP c)))) (. .))",
    ],
)
def test_punctuation_functions_roots_and_particles_do_not_count(predicted):
    assert score("(TOP (S (NP-SBJ (N a)) (, ,) (VP (V b) (PRT (RP c))) (. .)))", predicted)["f1"] == 100


def test_a_repeated_bracket_matches_once():
    summary = score("(NP (N a))", "(NP (NP (N a)))")
    assert (summary["precision"], summary["recall"]) == (50, 100)
