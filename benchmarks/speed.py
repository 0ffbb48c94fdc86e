"""python -m benchmarks.speed: the shipped models against spaCy and OpenNLP, from raw text.

Every round parses text that no earlier round has seen, so that no cache gains from repeats. SPACY_MODEL names
spaCy's package or folder. On a CPU with AVX-512, each model also runs as it is compiled for AVX2 alone.
"""

import importlib.util
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from benchmarks.checkouts import AVX2, SENTENCE, Timer, checkout_timers, on_new_text, parsers
from benchmarks.corpora import long_documents, tokens_of, web_documents
from benchmarks.opennlp import opennlp
from benchmarks.timing import OPENNLP, pin_to_one_core, race, speed_table, timed
from chunkparse.native.target import target
from chunkparse.support.tables import table

_ROUNDS, _WARM_UPS = 5, 2
_JVM_WARM_UPS = 12  # on one core, Java compiles for that long
_SLOW_SHARE = 4  # the peers get one part in this many of a round's text, to save time


def _race_on(texts: list[str], timers: dict[str, Timer], nlp: Any) -> None:
    parts = [texts[first :: _ROUNDS + _WARM_UPS] for first in range(_ROUNDS + _WARM_UPS)]
    contestants = {name: on_new_text(timer, parts) for name, timer in timers.items()}
    samples = [part[::_SLOW_SHARE] for part in parts]
    if nlp:
        contestants["spaCy"] = on_new_text(lambda part: timed(lambda: list(nlp.pipe(part, batch_size=16)))(), samples)
    tokens = tokens_of(pa.array(parts[0]))
    sample = tokens.select(np.arange(0, tokens.sentence_count, _SLOW_SHARE))
    with opennlp(sample) as peer:
        for _ in range(_JVM_WARM_UPS):
            peer()
        speeds = race(contestants | {OPENNLP: lambda: peer() / len(sample.start)}, 1, _ROUNDS, _WARM_UPS)
    size = len(tokens.start)
    print(
        f"{size:,} tokens a round, {size / len(parts[0]):.0f} a document, {size / tokens.sentence_count:.0f} a sentence"
    )
    print(speed_table(speeds), end="\n\n", flush=True)


def _spacy() -> Any:
    """None if it is not installed."""
    if importlib.util.find_spec("spacy") is None:
        return None
    import spacy

    return spacy.load(os.environ.get("SPACY_MODEL", "en_core_web_sm"), enable=["tok2vec", "tagger", "parser"])


def main() -> None:
    pin_to_one_core()
    nlp = _spacy()
    narrower = parsers() if target().name.startswith("avx512") else []
    with (
        checkout_timers(str(Path.cwd()), parsers()) as own,
        checkout_timers(str(Path.cwd()), narrower, **AVX2) as with_avx2,
    ):
        timers = own | {f"{name}, AVX2": timer for name, timer in with_avx2.items()}
        _race_on([document.text for split in ("train", "dev") for document in web_documents(split)], timers, nlp)
        _race_on(long_documents(), timers, nlp)
        calls = race({name: partial(timer, SENTENCE) for name, timer in timers.items()}, 1, _ROUNDS, _WARM_UPS)
    print(
        table(
            [
                ("`parse` on one sentence", "microseconds"),
                *((name, round(1e6 / each.median)) for name, each in calls.items()),
            ]
        )
    )
    command = [sys.executable, "-m", "chunkparse", "text"]
    one_sentence = timed(partial(subprocess.run, command, input=SENTENCE.encode(), capture_output=True, check=True))
    print(f"\n`chunkparse text` on one sentence: {sorted(one_sentence() for _ in range(3))[1]:.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
