"""Debian's `timbl` on the same features as our IB1-IG."""

import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chunkparse.native.jit import Array
from chunkparse.parsers.shallow.neighbours import Weighting

_WEIGHTINGS = {"gain_ratio": "1", "information_gain": "2"}


class Decisions(NamedTuple):
    classes: Array
    seconds: float  # of classifying alone, by TiMBL's own clock


def run_timbl(features: Array, classes: Array, queries: Array, k: int, weighting: Weighting) -> Decisions:
    with tempfile.TemporaryDirectory() as name:
        train, test, output = (Path(name, file) for file in ("train", "test", "output"))
        np.savetxt(train, np.column_stack([features, classes]), "%d")
        np.savetxt(test, np.column_stack([queries, np.full(len(queries), classes[0])]), "%d")
        options = ["-F", "Columns", "-a", "IB1", "-mO", "-k", str(k), "-w", _WEIGHTINGS[weighting]]
        command = ["timbl", "-f", str(train), "-t", str(test), "-o", str(output), *options]
        report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        seconds = float(re.findall(r"Seconds taken: ([\d.]+)", report)[-1])
        return Decisions(np.loadtxt(output, np.int32, ndmin=2)[:, -1], seconds)
