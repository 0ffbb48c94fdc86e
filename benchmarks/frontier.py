"""python -m benchmarks.frontier [TSURUOKA [TEACHER]]: each parser's accuracy and speed, from the tokens of masc/dev.

All but the shipped models are trained on masc/train. TSURUOKA is a model from `benchmarks.tsuruoka`, to save the time.
TEACHER is a trained teacher, which is left out if there is none.
"""

import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from benchmarks.checkouts import parsers
from benchmarks.corpora import IMAGES
from benchmarks.opennlp import DEFAULT_BEAM, opennlp
from benchmarks.thin import Models
from benchmarks.thin_speed import from_tokens
from benchmarks.timing import OPENNLP, pin_to_one_core, race
from benchmarks.tsuruoka import DEV, MODEL, TRAIN, ensure_trained
from chunkparse.jobs.evaluation import Prediction, align, predict, score, score_as_chunks
from chunkparse.models.loading import configure
from chunkparse.support.tables import table
from chunkparse.trees.tokens import Tokens
from chunkparse.trees.treebanks import read_trees

_CASCADE = "out/cascade"
_TEACHER = "teacher"
_FLAT = "en-chunk"
_THOROUGH = f"OpenNLP, beam {DEFAULT_BEAM}"
# Where a label stands: its offset in points, and its alignment. Those that would collide move from the right.
_RIGHT, _LEFT, _ABOVE, _BELOW = ((5, -3), "left"), ((-5, -3), "right"), ((0, 5), "center"), ((0, -12), "center")
_CROWDED = {"thin-baseline": _LEFT, "en-fast": _LEFT, "en-accurate": _LEFT, "en-web": _ABOVE, OPENNLP: _BELOW}


class Point(NamedTuple):
    brackets: float | None
    chunks: float
    speed: int
    times_opennlp: float


def _draw(points: Mapping[str, Point]) -> None:
    figure = Figure(figsize=(11, 4.6), layout="constrained")
    for column, (axes, title) in enumerate(zip(figure.subplots(1, 2), ("labelled brackets", "flat chunks"))):
        for name, point in points.items():
            if (f1 := point[column]) is not None:
                colour = "C0" if name in (*parsers(), _TEACHER) else "C3" if name.startswith("OpenNLP") else "C7"
                place, (offset, side) = (point.times_opennlp, f1), _CROWDED.get(name, _RIGHT)
                axes.plot(*place, "o", color=colour)
                axes.annotate(name, place, xytext=offset, ha=side, textcoords="offset points", fontsize=8)
        axes.set(
            xscale="log", xlabel=f"speed on one core, where {OPENNLP} has 1", ylabel=f"F1 on {title}", xlim=(0.1, 700)
        )
        axes.grid(alpha=0.3)
    figure.savefig(IMAGES / "frontier.png", dpi=100)


def main(tsuruoka: str = MODEL, teacher: str = "") -> None:
    ensure_trained(tsuruoka)
    ensure_trained(_CASCADE, "en-fast")
    pin_to_one_core()
    gold, thin = read_trees([DEV]), Models(TRAIN)
    pipelines = {name: configure(name, {}).pipeline() for name in parsers()}
    if teacher:
        pipelines[_TEACHER] = configure(teacher, {}).pipeline()
    pipelines["cascade"] = configure(_CASCADE, {}).pipeline()
    pipelines["tsuruoka"] = configure(tsuruoka, {}).pipeline()
    pipelines["tsuruoka, iterative"] = configure(tsuruoka, {"search": "iterative"}).pipeline()
    pipelines |= {name: thin.pipeline(name) for name in thin.recipes}
    parsed: dict[str, list[Prediction]] = {name: list(predict(each, gold, False)) for name, each in pipelines.items()}
    sentences = [tree.words for tree in gold]
    tokens = Tokens.from_words(sentences)
    with tempfile.TemporaryDirectory() as scratch:
        files = {OPENNLP: Path(scratch, "1"), _THOROUGH: Path(scratch, "20")}
        with opennlp(tokens, 1, files[OPENNLP]) as fast, opennlp(tokens, DEFAULT_BEAM, files[_THOROUGH]) as thorough:
            contestants = {**from_tokens(pipelines, sentences), OPENNLP: fast, _THOROUGH: thorough}
            speeds = race(contestants, len(tokens.start), rounds=3, warm_ups=1)
        parsed |= {
            name: list(align(gold, read_trees([file], keep_wordless=True), name)) for name, file in files.items()
        }
    points = {
        name: Point(
            None if name == _FLAT else score(gold, own)["f1"],
            score_as_chunks(gold, own, ())["f1"],
            speeds[name].median,
            speeds[name].median / speeds[OPENNLP].median,
        )
        for name, own in parsed.items()
    }
    rows = ((name, brackets or "", *rest) for name, (brackets, *rest) in points.items())
    print(table([("parser", "bracket F1", "chunk F1", "tokens/s", "ratio"), *rows]))
    _draw(points)


if __name__ == "__main__":
    main(*sys.argv[1:])
