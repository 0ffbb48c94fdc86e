"""Timing contestants side by side: one core, warm, in alternating rounds."""

import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from benchmarks.corpora import SHARED
from chunkparse.batches.brackets import escape
from chunkparse.tables import table
from chunkparse.trees.tokens import Tokens

OPENNLP = "OpenNLP, beam 1"
_JAR = Path(os.environ.get("OPENNLP_JAR", "/usr/share/java/opennlp-tools.jar"))
_MODEL = SHARED / "peers" / "opennlp-masc.bin"
Pass = Callable[[], float]  # does the work once, and returns the seconds that it took


class Speed(NamedTuple):
    """Tokens a second over the rounds."""

    median: int
    slowest: int
    fastest: int


def pin_to_one_core() -> None:
    """Child processes inherit the pin."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"one core of {model[1] if model else platform.machine()}; load average {os.getloadavg()[0]:.1f}\n")


def timed(work: Callable[[], object]) -> Pass:
    def one_pass() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return one_pass


@contextmanager
def opennlp(tokens: Tokens, beam: int = 1, trees: Path | None = None) -> Iterator[Pass]:
    """OpenNLP's parser in a JVM that stays warm. It is given the tokens, and writes any trees only at the end."""
    if not _JAR.exists() or not _MODEL.exists():
        sys.exit(f"this needs {_JAR} (apt install opennlp, or set OPENNLP_JAR) and {_MODEL}")
    words, bounds = list(map(escape, tokens.words())), tokens.sentences
    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
        file.writelines(" ".join(words[start:end]) + "\n" for start, end in zip(bounds[:-1], bounds[1:]))
        file.flush()
        source = Path(__file__).with_name("OpenNlpTimer.java")
        command = ["java", "-cp", str(_JAR), str(source), str(_MODEL), str(beam), file.name] + (
            [str(trees)] if trees else []
        )
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True) as java:

            def one_pass() -> float:
                assert java.stdin and java.stdout
                print(file=java.stdin, flush=True)
                return float(java.stdout.readline() or sys.exit(f"OpenNLP failed: {' '.join(command)}"))

            yield one_pass


def race(contestants: Mapping[str, Pass], tokens: int, rounds: int = 5, warm_ups: int = 2) -> dict[str, Speed]:
    seconds: dict[str, list[float]] = {name: [] for name in contestants}
    for _ in range(warm_ups + rounds):
        for name, one_pass in contestants.items():
            seconds[name].append(one_pass())
    kept = {name: times[warm_ups:] for name, times in seconds.items()}
    return {
        name: Speed(*(round(tokens / pick(times)) for pick in (statistics.median, max, min)))
        for name, times in kept.items()
    }


def speed_table(speeds: Mapping[str, Speed], yardstick: str = OPENNLP) -> str:
    rows = ((name, *speed, speed.median / speeds[yardstick].median) for name, speed in speeds.items())
    return table([("tokens/s", "median", "slowest", "fastest", "ratio"), *rows])
