"""Jobs that count things in trees, from treebank files or from a Parquet column."""

import io
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Protocol

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from chunkparse.batches.reading import is_text
from chunkparse.batches.schema import is_result
from chunkparse.corpus.engine import Engine
from chunkparse.corpus.inputs import format_of
from chunkparse.corpus.outputs import check_output, staged
from chunkparse.corpus.sources import CONTENT, FILE, ROW, Corpus
from chunkparse.corpus.storage import Entry, Storage, find_files
from chunkparse.corpus.transform import find_column
from chunkparse.errors import ChunkparseError
from chunkparse.files import is_note
from chunkparse.progress import log
from chunkparse.trees.penn import MalformedTree, parse_trees
from chunkparse.trees.tree import Tree
from chunkparse.trees.treebanks import parse_treebank

_TREES_AT_ONCE = 4096
Skip = Callable[[MalformedTree], None] | None


@dataclass(frozen=True)
class TreeSource:
    paths: Sequence[str]
    column: str | None = None  # in Parquet; by default the only parse result, or else `tree`
    skip_malformed: bool = False


class TreeCounter(Protocol):
    """What to count. It is pickled for the workers."""

    @property
    def schema(self) -> pa.Schema:
        """Of strings and numbers; sums are int64."""

    @property
    def totals(self) -> Mapping[str, str]:
        """The columns that are merged, each by "sum" or "min". The others are the key."""

    def __call__(self, trees: list[Tree], counts: Counter[str]) -> pa.Table: ...


def _tree_field(schema: pa.Schema, name: str | None) -> pa.Field:
    results = [field.name for field in schema if is_result(field.type)]
    field = schema.field(find_column(schema, name or (results[0] if len(results) == 1 else "tree")))
    if is_result(field.type) and "tree" not in field.type["sentences"].type.value_type.names:
        raise ChunkparseError(f"column {field.name!r} was written without trees; parse again without omit=tree")
    if not is_result(field.type) and not is_text(field.type):
        raise ChunkparseError(f"column {field.name!r} holds {field.type}, not trees; name another with --tree-column")
    return field


def _trees_in_files(batch: pa.RecordBatch, skip: Skip) -> Iterator[Tree]:
    for content, path in zip(*batch.columns):
        yield from parse_treebank(content.as_py(), path.as_py(), skip)


def tree_texts(batch: pa.RecordBatch) -> Iterator[tuple[str, int, str]]:
    """The file, the row and the text of each tree in a batch from `open_trees`."""
    column, paths, rows = batch.columns
    if is_result(column.type):
        sentences = pc.struct_field(column, "sentences")
        owners = pc.list_parent_indices(sentences)
        column, paths, rows = pc.struct_field(sentences.flatten(), "tree"), paths.take(owners), rows.take(owners)
    for text, path, row in zip(column.cast(pa.large_binary()).to_pylist(), paths.to_pylist(), rows.to_pylist()):
        yield path, row, (text or b"").decode(errors="replace")


def _trees_in_rows(batch: pa.RecordBatch, skip: Skip) -> Iterator[Tree]:
    for path, row, text in tree_texts(batch):
        yield from parse_trees(text, f"{path}, row {row + 1}", skip)


@dataclass(frozen=True)
class _Counting:
    counter: TreeCounter
    read: Callable[[pa.RecordBatch, Skip], Iterator[Tree]]
    skip_malformed: bool
    kept: list[int]
    added: list[pa.Field]

    def __call__(self, batch: pa.RecordBatch, counts: Counter[str]) -> Iterator[list[pa.Array]]:
        def skip(error: MalformedTree) -> None:
            counts["malformed"] += 1
            log.warning("skipped %s", error)

        trees = (tree for tree in self.read(batch, skip if self.skip_malformed else None) if tree.words)
        while some := list(islice(trees, _TREES_AT_ONCE)):
            counts["trees"] += len(some)
            yield from (part.columns for part in self.counter(some, counts).to_batches())


def is_parquet(entry: Entry) -> bool:
    return format_of(entry.name) == "parquet"


def find_treebank_files(storage: Storage, paths: Sequence[str]) -> list[Entry]:
    found = [find_files(storage, path, "treebank")[1] for path in paths]
    return sorted({file for files in found for file in files if len(files) == 1 or not is_note(file.name)})


def open_trees(engine: Engine, source: TreeSource) -> Corpus:
    files = find_treebank_files(engine.storage, source.paths)
    if not source.column and not any(map(is_parquet, files)):
        return Corpus(files, CONTENT, "file")
    return Corpus(files, pa.schema([_tree_field(engine.file_schema(files), source.column), FILE, ROW]))


def count_trees(engine: Engine, source: TreeSource, counter: TreeCounter, folder: str) -> Counter[str]:
    """Write the merged counts as Parquet to a new folder. The result has "trees" and "malformed"."""
    corpus = open_trees(engine, source)
    read = _trees_in_files if corpus.unit == "file" else _trees_in_rows
    counting = _Counting(counter, read, source.skip_malformed, [], list(counter.schema))
    try:
        counts = engine.write(corpus, counting, folder, counter.totals).total
    except ChunkparseError as error:
        if "malformed tree" not in str(error):
            raise
        raise ChunkparseError(f"{error}, or use --skip-malformed") from None
    if not counts["trees"]:
        raise ChunkparseError(f"found no trees in {', '.join(source.paths)}; check the path and the format")
    return counts


@contextmanager
def tree_job_output(engine: Engine, source: TreeSource, output: str, mode: str) -> Iterator[str]:
    """Check the paths, and yield a folder that becomes the output if all goes well."""
    storage = engine.storage
    output, files = storage.resolve(output), find_treebank_files(storage, source.paths)
    check_output(storage, output, mode, [*map(storage.resolve, source.paths), *(file.path for file in files)])
    with staged(storage, output) as folder:
        yield folder


def read_table(storage: Storage, path: str, what: str) -> pa.Table:
    """A folder of Parquet files that is small enough for the driver."""
    tables = []
    for file in find_files(storage, path, what)[1]:
        try:
            tables.append(pq.read_table(io.BytesIO(storage.read(file.path))))
        except (pa.ArrowException, OSError):
            raise ChunkparseError(f"{what} {file.path} is not Parquet, or is damaged; build it again") from None
    return pa.concat_tables(tables, promote_options="permissive")
