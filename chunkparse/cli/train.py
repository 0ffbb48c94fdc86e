"""`chunkparse train`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from chunkparse import training
from chunkparse.cli.options import PATH, engine_options, mode_option, set_option
from chunkparse.cli.printing import scores
from chunkparse.corpus.engine import EngineChoice, is_submitted, open_engine
from chunkparse.evaluation import predict, score
from chunkparse.models.loading import configure_stored
from chunkparse.models.recipes import read_recipe
from chunkparse.progress import log
from chunkparse.trees.treebanks import read_trees


@click.command()
@click.argument("name", metavar="RECIPE")
@click.option("--data", type=PATH, multiple=True, required=True, help="A treebank file or folder; repeatable.")
@click.option("--dev", type=PATH, help="Held-out trees to score the model on. Training never sees them.")
@click.option("--output", metavar="DIR", required=True, help="The model's directory.")
@mode_option()
@set_option
@engine_options
def train(
    name: str,
    data: tuple[Path, ...],
    dev: Path | None,
    output: str,
    mode: str,
    overrides: dict[str, Any],
    choice: EngineChoice,
) -> None:
    """Train a model by a recipe: a shipped one's name, or a TOML file.

    It runs in this process unless Spark is asked for. Either way the model is the same.
    """
    recipe, gold = read_recipe(name, overrides), read_trees([dev]) if dev else []
    if not (choice.name or choice.master or choice.spark or is_submitted()):
        choice = replace(choice, name="local")
    with open_engine(choice) as engine:
        model = training.train(engine, recipe, data, output, mode)
    log.info("wrote %s", output)
    if gold:
        pipeline = configure_stored(output, model, {}).pipeline()
        click.echo(scores(score(gold, list(predict(pipeline, gold, gold_tags=False)))))
