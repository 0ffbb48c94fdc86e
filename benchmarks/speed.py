"""python -m benchmarks.speed: the shipped models against OpenNLP, from raw text to the full result.

Every round parses text that no earlier round has seen, so that no cache gains from repeats.
"""

import subprocess
import sys
from functools import partial
from itertools import count

import pyarrow as pa

import chunkparse
from benchmarks.corpora import tokens_of, web_documents
from benchmarks.timing import OPENNLP, Pass, opennlp, pin_to_one_core, race, speed_table, timed
from chunkparse.models.store import shipped_models

_ROUNDS, _WARM_UPS = 7, 2


def _on_new_text(model: str, parts: list[pa.Array], sizes: list[int]) -> Pass:
    """Its seconds are scaled to the size of the first part."""
    parser, rounds = chunkparse.load(model), count()

    def one_pass() -> float:
        number = next(rounds)
        return timed(partial(parser.parse_arrow, parts[number]))() * sizes[0] / sizes[number]

    return one_pass


def main() -> None:
    pin_to_one_core()
    texts = [document.text for split in ("train", "dev") for document in web_documents(split)]
    parts = [pa.array(texts[first :: _ROUNDS + _WARM_UPS]) for first in range(_ROUNDS + _WARM_UPS)]
    sizes = [len(tokens_of(part).start) for part in parts]
    with opennlp(tokens_of(parts[0])) as peer:
        ours = {model: _on_new_text(model, parts, sizes) for model in shipped_models()}
        speeds = race({**ours, OPENNLP: peer}, sizes[0], _ROUNDS, _WARM_UPS)
    print(f"{min(sizes):,} to {max(sizes):,} tokens a round\n{speed_table(speeds)}\n")
    for model in shipped_models():
        command = [sys.executable, "-m", "chunkparse", "text", "--model", model]
        one_sentence = timed(partial(subprocess.run, command, input=b"It rains.", capture_output=True, check=True))
        print(f"`chunkparse text --model {model}` on one sentence: {sorted(one_sentence() for _ in range(3))[1]:.2f} s")


if __name__ == "__main__":
    main()
