"""python -m benchmarks.against CHECKOUT speed|avx2|compile [MODEL ...]: this version beside another, by CPU time.

`speed` parses the long documents from raw text to Arrow, and then one sentence. `avx2` does that with code for AVX2
alone. `compile` goes from an empty cache to the first triple. A MODEL may be OURS=THEIRS.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.checkouts import AVX2, SENTENCE, checkout_timers, on_new_text
from benchmarks.corpora import long_documents
from benchmarks.timing import Pass, pin_to_one_core
from chunkparse.support.tables import table

_PARTS, _ROUNDS, _WARM_UPS = 5, 15, 1
_FIRST_TRIPLE = """
import os, time, chunkparse
assert chunkparse.load().parse("Bees make honey.").extract_triples()
print(f"{os.getcwd()}: {time.process_time():.0f} s of CPU")
"""


def _compare(what: str, ours: Pass, theirs: Pass) -> tuple[str, int, int, str]:
    """The ratio is the median of the rounds' own, which a drift in the machine's speed does not move."""
    rounds = [(ours(), theirs()) for _ in range(_WARM_UPS + _ROUNDS)][_WARM_UPS:]
    low, middle, high = statistics.quantiles([other / own for own, other in rounds], n=4)
    own, other = (round(1 / statistics.median(each)) for each in zip(*rounds))
    return what, own, other, f"{middle:.2f} ({low:.2f} to {high:.2f})"


def speed(checkout: str, models: list[str], variables: dict[str, str]) -> None:
    texts = long_documents()
    parts = [texts[number % _PARTS :: _PARTS] for number in range(_WARM_UPS + _ROUNDS)]
    pairs = [(name.partition("=")[0], name.rpartition("=")[2]) for name in models]
    rows = []
    with (
        checkout_timers(str(Path.cwd()), [own for own, _ in pairs], **variables) as ours,
        checkout_timers(checkout, [other for _, other in pairs], **variables) as theirs,
    ):
        for own, other in pairs:
            timers = ours[own], theirs[other]
            rows.append(_compare(f"{own}, tokens", *(on_new_text(timer, parts) for timer in timers)))
            if own == pairs[0][0]:
                for what, read in (("calls on one sentence", False), ("the same, and its tree read", True)):
                    rows.append(_compare(what, *(partial(timer, SENTENCE, read) for timer in timers)))
    print(table([("a second", "this", "other", "times as fast (quartiles)"), *rows]))


def first_triple(*checkouts: str) -> None:
    """All at once on one core, so that a drift in the machine's speed meets each alike."""
    with tempfile.TemporaryDirectory() as folder:
        children = [
            subprocess.Popen(
                [sys.executable, "-c", _FIRST_TRIPLE],
                cwd=checkout,
                env=os.environ | {"PYTHONPATH": checkout, "NUMBA_CACHE_DIR": f"{folder}/{number}"},
            )
            for number, checkout in enumerate(checkouts)
        ]
        statuses = [child.wait() for child in children]
    assert not any(statuses), "a checkout failed"


def main(checkout: str, what: str, *models: str) -> None:
    pin_to_one_core()
    if what == "compile":
        first_triple(str(Path.cwd()), checkout)
    else:
        speed(checkout, list(models or ("en-web", "en-accurate", "en-fast")), AVX2 if what == "avx2" else {})


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[2] not in ("speed", "avx2", "compile"):
        sys.exit(__doc__)
    main(*sys.argv[1:])
