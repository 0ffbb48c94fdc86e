"""Timing the models of a checkout in a process of their own, by CPU time."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import pyarrow as pa

from benchmarks.corpora import tokens_of
from benchmarks.timing import Pass
from chunkparse.extraction.names import SHIPPED_NAMES
from chunkparse.models.store import shipped_models

AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi,+bmi2,+f16c,+lzcnt,+popcnt,+sse4.2,+ssse3",
}
SENTENCE, _CALLS = "The soup is cold.", 200
Timer = Callable[..., float]  # seconds to parse some documents, or for one call on a sentence; `read` takes its tree
_TIMER = f"""
import json, sys, time, pyarrow, chunkparse
parsers = {{}}
for line in sys.stdin:
    model, texts, is_read = json.loads(line)
    parser = parsers[model] = parsers.get(model) or chunkparse.load(model)
    is_one = isinstance(texts, str)
    parse, inputs = (parser.parse, [texts] * {_CALLS}) if is_one else (parser.parse_arrow, [pyarrow.array(texts)])
    started = time.process_time()
    for each in inputs:
        result = parse(each)
        is_read and result.sentences[0].tree
    print((time.process_time() - started) / len(inputs), flush=True)
"""


def parsers() -> list[str]:
    return [name for name in shipped_models() if name != SHIPPED_NAMES]


@contextmanager
def checkout_timers(checkout: str, models: list[str], **variables: str) -> Iterator[dict[str, Timer]]:
    pipe, environment = subprocess.PIPE, os.environ | {"PYTHONPATH": checkout} | variables
    with subprocess.Popen(
        [sys.executable, "-c", _TIMER], stdin=pipe, stdout=pipe, text=True, cwd=checkout, env=environment
    ) as child:

        def seconds(model: str, texts: list[str] | str, read: bool = False) -> float:
            assert child.stdin and child.stdout
            print(json.dumps([model, texts, read]), file=child.stdin, flush=True)
            return float(child.stdout.readline())

        yield {model: partial(seconds, model) for model in models}


def on_new_text(seconds: Callable[[list[str]], float], parts: list[list[str]]) -> Pass:
    """It gives the seconds for one token."""
    rounds = iter([(part, len(tokens_of(pa.array(part)).start)) for part in parts])

    def one_pass() -> float:
        part, size = next(rounds)
        return seconds(part) / size

    return one_pass
