"""Trees that no model made, such as a treebank's, as the result column."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from chunkparse.batches.arrays import lists, named, structs
from chunkparse.batches.schema import COMPLETE, DOCUMENT_STATUSES, OK, result_type
from chunkparse.batches.writing import write_sentences
from chunkparse.trees.forest import Forest
from chunkparse.trees.heads import HeadTable, fixed_head_ranks, with_heads
from chunkparse.trees.tokens import owners
from chunkparse.trees.tree import Tree


def given_results(trees: Sequence[Tree], heads: HeadTable, omit: tuple[str, ...] = ()) -> pa.Array:
    """One document per tree, with offsets as if its words were joined by spaces. Every tree must have a word."""
    forest = Forest.from_trees(trees)
    forest, tokens = with_heads(forest, fixed_head_ranks(heads, forest)), forest.tokens
    spaced = tokens.start + np.arange(len(tokens.start), dtype=np.int32)
    positions = spaced - spaced[tokens.sentences[owners(tokens.sentences)]]
    sentences = write_sentences(forest, positions, np.full(len(trees), COMPLETE), omit, function_tags=False)
    statuses = named(np.full(len(trees), OK), DOCUMENT_STATUSES)
    return structs(result_type(omit), status=statuses, sentences=lists(np.arange(len(trees) + 1), sentences))
