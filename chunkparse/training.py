"""The `train` job: treebanks and a recipe in, a stored model out."""

from collections.abc import Sequence
from pathlib import Path

from chunkparse.corpus.engine import Engine
from chunkparse.corpus.outputs import check_output, staged
from chunkparse.corpus.training_data import read_training_data
from chunkparse.models.recipes import Recipe
from chunkparse.models.store import MANIFEST, StoredModel
from chunkparse.progress import log


def train(engine: Engine, recipe: Recipe, paths: Sequence[Path], output: str, mode: str) -> StoredModel:
    storage = engine.storage
    output = storage.resolve(output)
    check_output(storage, output, mode, [storage.resolve(str(path)) for path in paths], MANIFEST)
    with staged(storage, output) as folder:
        data, description = read_training_data(paths, engine)
        log.info("training on %d trees, %d tokens", len(data.treebank), len(data.treebank.tags.ids))
        model = recipe.train(data, data=description)
        for name, content in model.files().items():
            storage.write(f"{folder}/{name}", content)
    return model
