"""python -m benchmarks.triples carb|sample [MODEL...]: how right the triples are.

`sample` prints 100 asserted triples of ewt/dev with their sentences, for a reader to judge; SEED chooses which.
"""

import os
import random
import sys
from collections.abc import Iterable, Mapping

import pyarrow as pa

import chunkparse
from benchmarks.carb import Fact, fact_of, read_carb, score
from benchmarks.corpora import DATA, web_documents
from benchmarks.gold import extracted
from chunkparse.extraction.triples import Triples
from chunkparse.models.loading import DEFAULT_MODEL
from chunkparse.tables import table

_THRESHOLDS = (0, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
_SAMPLED = 100


def carb_scores(
    gold: Mapping[str, list[Fact]], model: str, thresholds: Iterable[float]
) -> dict[float, dict[str, float]]:
    """By least confidence. The model is given CaRB's own tokens."""
    rows = extracted(Triples(), chunkparse.load(model).parse_arrow(pa.array([sentence.split() for sentence in gold])))
    scores = {}
    for least in thresholds:
        guesses: list[list[Fact]] = [[] for _ in gold]
        for row in rows:
            if row["confidence"] >= least:
                guesses[row["row"]].append(fact_of(row))
        scores[least] = score(zip(gold.values(), guesses))
    return scores


def carb(model: str) -> None:
    scores = carb_scores(read_carb(DATA / "carb" / "dev.tsv.gz"), model, _THRESHOLDS)
    rows = ((str(least), *figures.values()) for least, figures in scores.items())
    print(table([(f"{model}, least confidence", "precision", "recall", "F1"), *rows]), end="\n\n")


def sample(model: str) -> None:
    documents = chunkparse.load(model).parse_many(document.text for document in web_documents("dev"))
    found = [
        (document.sentences[row["sentence"]].text, row)
        for document in documents
        for row in document.extract_triples()
        if row["stance"] == "asserted"
    ]
    for number, (text, row) in enumerate(random.Random(os.environ.get("SEED", "0")).sample(found, _SAMPLED), 1):
        parts = [row["subject"], row["predicate"], row["object"], *(argument["text"] for argument in row["arguments"])]
        print(f"{number}. {' '.join(text.split())}\n    {parts}{' negated' * row['negated']} {row['confidence']:.2f}")


if __name__ == "__main__":
    for name in sys.argv[2:] or [DEFAULT_MODEL]:
        {"carb": carb, "sample": sample}[sys.argv[1] if sys.argv[1:] else "carb"](name)
