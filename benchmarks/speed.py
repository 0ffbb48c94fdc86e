"""python -m benchmarks.speed: en-fast against OpenNLP on the raw text of ewt/dev, and our time by stage."""

import subprocess
import sys

import numpy as np
import pyarrow as pa

import chunkparse
from benchmarks.corpora import web_documents
from benchmarks.timing import OPENNLP, opennlp, pin_to_one_core, race, speed_table, timed
from chunkparse.batches.reading import read_texts, standardise
from chunkparse.batches.schema import OK
from chunkparse.batches.writing import write_sentences
from chunkparse.models.loading import configure
from chunkparse.parsers.cascade.model import Cascade, chunk
from chunkparse.tables import table
from chunkparse.tagging.tagger import tag_words
from chunkparse.tagging.words import describe


def main() -> None:
    pin_to_one_core()
    strings = pa.array([document.text for document in web_documents("dev")])
    parser, cascade = chunkparse.load("en-fast"), configure("en-fast", {}).pipeline().method
    assert isinstance(cascade, Cascade)
    column, every_row = standardise(strings), np.full(len(strings), OK)
    documents = read_texts(column, every_row)
    tokens, tagger, count = documents.tokens, cascade.tagger, len(documents.positions)

    with opennlp(tokens) as peer:
        speeds = race({"en-fast": timed(lambda: parser.parse_arrow(strings)), OPENNLP: peer}, count, rounds=7)
    print(f"{count:,} tokens\n{speed_table(speeds)}\n")

    tagged, forest = tagger.tag(tokens), cascade.parse(tokens)
    statuses = np.zeros(len(forest), np.int64)
    stages = {
        "tokenising": timed(lambda: read_texts(column, every_row)),
        "word lookup": timed(lambda: describe(tagger.lexicon, tokens)),
        "tagging": timed(lambda: tag_words(tagger.weights, len(tagger.names), tagged.words, tokens.sentences)),
        "cascade": timed(lambda: chunk(cascade.scorer, tagged, tokens, tagger.names, cascade.labels)),
        "function labels": timed(lambda: cascade.labeller.label(forest, tagged)),
        "calibration": timed(lambda: cascade.calibration.apply(forest)),
        "building Arrow": timed(lambda: write_sentences(forest, documents.positions, statuses, (), False)),
    }
    rows = ((name, round(1e9 / speed.median)) for name, speed in race(stages, count, rounds=15).items())
    print(table([("stage", "ns/token"), *rows]))

    command = [sys.executable, "-m", "chunkparse", "text"]
    one_sentence = timed(lambda: subprocess.run(command, input=b"It rains.", capture_output=True, check=True))
    print(f"\n`chunkparse text` on one sentence: {sorted(one_sentence() for _ in range(5))[2]:.2f} s")


if __name__ == "__main__":
    main()
