import json

import pytest

from tests.support import TINY, corpus

SMALL = [
    "--set=tagger.clusters=",
    "--set=edge_weights=200000",
    "--set=span_weights=100000",
    "--set=tagger.weights=50000",
]


def evaluate(cli, gold, model, *options):
    return json.loads(cli("evaluate", gold, "--model", model, "--json", *options).out)


def test_it_learns_its_training_data_and_the_seed_fixes_the_model(cli, tmp_path):
    (tmp_path / "bank").write_text(TINY.read_text() * 10)

    def train(name, *options):
        assert (
            cli("train", "en-fast", "--data", tmp_path / "bank", "--output", tmp_path / name, *SMALL, *options).code
            == 0
        )
        return (tmp_path / name / "arrays.npz").read_bytes()

    assert train("a") == train("b") != train("c", "--set=seed=2")
    assert evaluate(cli, TINY, tmp_path / "a", "--gold-tags")["f1"] == 100


def test_more_labels_and_tags_than_a_row_holds_and_none_of_them_english(cli, tmp_path):
    bank = tmp_path / "bank.mrg"
    bank.write_text("".join(f"(Satz{n} (Glied{n} (a{n} x{n}) (b{n} y{n})) (c z))\n" for n in range(35)) * 20)
    options = [*SMALL, "--set=heads=", "--set=edge_weights=2000000"]
    assert cli("train", "en-fast", "--data", bank, "--output", tmp_path / "model", *options).code == 0
    summary = evaluate(cli, bank, tmp_path / "model")
    assert (len(summary["labels"]), summary["f1"], summary["coverage"]) == (70, 100, 100)


@pytest.mark.parametrize("trees", ["(NP (NN x))", "(TOP (NN x))", "(TOP (NP (NN x)) (. .))"])
def test_the_smallest_treebanks(cli, tmp_path, trees):
    (tmp_path / "bank").write_text(trees)
    assert cli("train", "en-fast", "--data", tmp_path / "bank", "--output", tmp_path / "model", *SMALL).code == 0
    assert cli("text", "--model", tmp_path / "model", stdin="Some other words").out.startswith("(TOP ")


def test_the_shipped_model_clears_its_bar(cli):
    assert evaluate(cli, corpus("masc/dev.mrg.gz"), "en-fast")["f1"] >= 82.0
