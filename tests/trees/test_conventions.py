import json

import pytest

from chunkparse import ChunkparseError
from chunkparse.trees.conventions import Conventions, parse_parameters

GOLD = "(S (NP (N a)) (VP (V b)) ({tag} .))"
GUESS = "(S (NP (N a)) (VP (V b) ({tag} .)))"


@pytest.fixture
def f1(cli, tmp_path):
    def run(tag, *options, guess=GUESS):
        (tmp_path / "gold").write_text(GOLD.format(tag=tag))
        (tmp_path / "guess").write_text(guess.format(tag=tag))
        result = cli("evaluate", tmp_path / "gold", "--predicted", tmp_path / "guess", "--json", *options)
        return round(json.loads(result.out)["f1"])

    return run


def test_the_punctuation_of_every_shipped_table_is_left_out(f1):
    assert [f1(tag) for tag in (".", "PU", "$.", "$,", "$", "PONCT")] == [100, 100, 100, 100, 67, 67]
    assert [f1(tag, "--params=ctb") for tag in (".", "PU")] == [67, 100]


def test_a_head_table_or_a_parameter_file_names_other_punctuation(f1, tmp_path):
    (tmp_path / "heads.toml").write_text('punctuation = ["PONCT"]')
    (tmp_path / "a.prm").write_text("## mine\nDEBUG 0\n\nDELETE_LABEL PONCT\n")
    assert [f1("PONCT", "--params", tmp_path / name) for name in ("heads.toml", "a.prm")] == [100, 100]
    assert f1(".", "--params", tmp_path / "a.prm") == 67


@pytest.mark.parametrize(
    ("line", "score"), [("", 33), ("EQ_LABEL NP XP", 67), ("LABELED 0", 67), ("DELETE_LABEL VP", 50)]
)
def test_labels_in_a_parameter_file(f1, tmp_path, line, score):
    (tmp_path / "a.prm").write_text(line)
    assert f1(".", "--params", tmp_path / "a.prm", guess=GUESS.replace("NP", "XP")) == score


def test_equal_labels_form_classes():
    assert parse_parameters("EQ_LABEL A B\nEQ_LABEL C B", "a") == Conventions(frozenset(), {"A": "C", "B": "C"})


@pytest.mark.parametrize(("line", "reason"), [("DELETE_LABLE .", "did you mean"), ("EQ_LABEL A", "with two")])
def test_a_bad_parameter_is_refused_with_its_line(line, reason):
    with pytest.raises(ChunkparseError, match=f"a.prm:2: .*{reason}"):
        parse_parameters(f"LABELED 1\n{line}", "a.prm")
