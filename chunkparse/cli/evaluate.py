"""`chunkparse evaluate`."""

import json
from pathlib import Path
from typing import Any

import click

from chunkparse.cli.options import PATH, set_option
from chunkparse.cli.printing import scores
from chunkparse.evaluation import align, predict, score
from chunkparse.models.loading import configure
from chunkparse.trees.treebanks import read_trees


@click.command()
@click.argument("gold_path", metavar="GOLD", type=PATH)
@click.option("--model", metavar="NAME|DIR", help="Parse the gold tokens with this model.")
@click.option("--predicted", type=PATH, help="Or score these trees, one for each gold tree.")
@click.option("--gold-tags", is_flag=True, help="Give the model the gold tags too.")
@click.option("--functions", is_flag=True, help="A bracket is right only with its function labels too.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@set_option
def evaluate(
    gold_path: Path,
    model: str | None,
    predicted: Path | None,
    gold_tags: bool,
    functions: bool,
    as_json: bool,
    overrides: dict[str, Any],
) -> None:
    """Score trees against a treebank by evalb's COLLINS conventions."""
    if (model is None) == (predicted is None):
        raise click.UsageError("Give either --model or --predicted.")
    if predicted and (gold_tags or overrides):
        raise click.UsageError("--gold-tags and --set go with --model, not with --predicted.")
    gold = read_trees([gold_path])
    if model is not None:
        predictions = predict(configure(model, overrides).pipeline(), gold, gold_tags)
    elif predicted is not None:
        predictions = align(gold, read_trees([predicted], keep_wordless=True), str(predicted))
    summary = score(gold, list(predictions), functions)
    click.echo(json.dumps(summary) if as_json else scores(summary))
