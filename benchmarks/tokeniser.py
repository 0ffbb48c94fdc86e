"""python -m benchmarks.tokeniser: token and sentence F1 on ewt/dev, by exact character spans."""

import pyarrow as pa

import chunkparse
from benchmarks.corpora import web_documents
from chunkparse.trees.scoring import precision_recall


def measure() -> dict[str, float]:
    documents = web_documents("dev")
    rows = chunkparse.load().parse_arrow(pa.array([document.text for document in documents])).to_pylist()
    scores = {}
    for unit in ("tokens", "sentences"):
        gold = {(number, *span) for number, document in enumerate(documents) for span in getattr(document, unit)}
        found = {
            (number, item["start"], item["end"])
            for number, row in enumerate(rows)
            for sentence in row["sentences"]
            for item in (sentence["tokens"] if unit == "tokens" else [sentence])
        }
        scores[unit] = precision_recall(len(gold & found), len(found), len(gold))["f1"]
    return scores


if __name__ == "__main__":
    for name, f1 in measure().items():
        print(f"{name} F1 {f1:.2f}")
