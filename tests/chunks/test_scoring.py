import pytest

from chunkparse.chunks.conll import parse_conll
from chunkparse.chunks.scoring import score_chunks


def trees(*sentences):
    return parse_conll("\n".join("".join(f"w T {label}\n" for label in each.split()) for each in sentences)).trees()


def test_a_chunk_needs_its_type_and_both_ends():
    gold = trees("B-NP I-NP B-VP B-NP I-NP O", "B-NP")
    score = score_chunks(gold, trees("B-NP I-NP B-PP B-NP B-NP O", "I-NP"))
    assert (score["precision"], score["recall"], score["exact_match"]) == (40, 50, 50)
    assert score["f1"] == pytest.approx(400 / 9)
    assert score["accuracy"] == pytest.approx(500 / 7)
    assert {type_: (row["gold"], row["predicted"], row["precision"]) for type_, row in score["labels"].items()} == {
        "NP": (3, 4, 50),
        "VP": (1, 0, 0),
        "PP": (0, 1, 0),
    }
