import json

import pytest

from chunkparse.chunks.schemes import SCHEMES
from tests.support import FIXTURES, TINY

CONLL = FIXTURES / "tiny.conll"


@pytest.mark.parametrize("scheme", SCHEMES)
def test_there_and_back(cli, tmp_path, scheme):
    assert cli("convert", CONLL, tmp_path / "there.gz", "--to", scheme.lower()).code == 0
    assert cli("convert", tmp_path / "there.gz", tmp_path / "back", "--to", "IOB2").code == 0
    assert (tmp_path / "back").read_bytes() == CONLL.read_bytes()
    assert json.loads(cli("evaluate", CONLL, "--predicted", tmp_path / "there.gz", "--json").out)["f1"] == 100


def test_other_columns_are_kept(cli, tmp_path):
    (tmp_path / "in").write_text("Ann NNP B-NP B-PER\nLee NNP I-NP I-PER\n")
    assert cli("convert", tmp_path / "in", "-", "--to=IOE2").out == "Ann NNP I-NP B-PER\nLee NNP E-NP I-PER\n\n"


def test_a_treebank_becomes_chunks(cli, tmp_path):
    cli("convert", TINY, tmp_path / "out", "--to=IOE2")
    assert (tmp_path / "out").read_text().startswith("The DT I-NP\ncat NN E-NP\nsaw VBD E-VP\na DT I-NP\n")
    for gold, predicted in ((TINY, tmp_path / "out"), (tmp_path / "out", TINY)):
        summary = json.loads(cli("evaluate", gold, "--predicted", predicted, "--type=VP", "--json").out)
        assert (summary["f1"], summary["coverage"], list(summary["labels"])) == (100, 100, ["VP"])


def test_mistakes_write_nothing(refused, tmp_path):
    bad, out = tmp_path / "bad", tmp_path / "out"
    bad.write_text("a DT B-NP\nb NN I-NP\nc NN\n")
    assert f"{bad}:3:" in refused("convert", bad, out, "--to=IOB1")
    assert "did you mean" in refused("convert", CONLL, out, "--to=IOB")
    assert "exists" in refused("convert", CONLL, bad, "--to=IOB1")
    assert "is the input" in refused("convert", bad, bad, "--to=IOB1", "--mode=overwrite")
    assert "needs trees" in refused("train", "en-fast", "--data", CONLL, "--output", out)
    assert list(tmp_path.iterdir()) == [bad]


def test_a_negra_export_is_not_taken_for_columns(cli, tmp_path):
    export = tmp_path / "latin1.export"
    export.write_bytes((FIXTURES / "german.export").read_text(encoding="utf-8").encode("latin-1"))
    assert "exact match" in cli("evaluate", export, "--predicted", FIXTURES / "german.export").out
    assert " B-" in cli("convert", export, "-", "--to=IOB2").out
