"""From the path that a user gives to a corpus with known columns."""

import codecs
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import pyarrow as pa

from chunkparse.errors import ChunkparseError
from chunkparse.files import is_note
from chunkparse.io.corpus import CONTENT, FILE, PROBLEM, Corpus, Scanner
from chunkparse.io.formats.jsonl import common_type, storable
from chunkparse.io.formats.records import RecordDecoder, Records
from chunkparse.io.listing import find_files
from chunkparse.io.partitions import partition_table
from chunkparse.io.storage import Entry, Storage

FORMATS = {
    "parquet": (".parquet", ".parq", ".pq"),
    "jsonl": (".jsonl", ".json", ".ndjson"),
    "csv": (".csv", ".tsv"),
    "text": (".txt", ".text", ".md"),
}
_WHOLE_FILE_BYTES = 16 << 20  # larger JSON Lines are read line by line


@dataclass(frozen=True)
class Source:
    path: str
    format: str | None = None  # by default, from the files' names
    encoding: str | None = None
    column: str = "text"


@dataclass(frozen=True)
class Listing:
    source: Source  # with its format settled
    root: str
    files: list[Entry]
    partition_schema: pa.Schema
    partitions: dict[str, dict[str, object]]


def format_of(name: str) -> str | None:
    suffix = PurePosixPath(name.lower().removesuffix(".gz")).suffix
    return next((format_ for format_, suffixes in FORMATS.items() if suffix in suffixes), None)


def list_input(storage: Storage, source: Source) -> Listing:
    try:
        source = replace(source, encoding=source.encoding and codecs.lookup(source.encoding).name)
    except LookupError:
        raise ChunkparseError(f"unknown encoding {source.encoding!r}; try utf-8, utf-16 or windows-1252") from None
    root, files = find_files(storage, source.path)
    data = [file for file in files if not is_note(file.name)] or files
    examples = {format_of(file.name) or "parquet": file.name for file in data}
    if source.format is None and len(examples) > 1:
        mixed = " and ".join(examples.values())
        raise ChunkparseError(f"{source.path} mixes formats ({mixed}); choose files by a glob, or give --format")
    source = replace(source, format=source.format or next(iter(examples)))
    files = files if source.format == "text" else data
    partitions = partition_table(root, [file.path for file in files])
    return Listing(
        source, root, files, partitions.schema, dict(zip((file.path for file in files), partitions.to_pylist()))
    )


def _with_partitions(own: list[pa.Field], listing: Listing) -> list[pa.Field]:
    names = {field.name for field in own}
    return [*own, *(field for field in listing.partition_schema if field.name not in names)]


def open_input(engine: Scanner, listing: Listing, files: list[Entry], known: pa.Schema | None = None) -> Corpus:
    """A corpus of some of the listed files. JSON Lines may leave out or blank the `known` columns."""
    source, partitions = listing.source, {file.path: listing.partitions.get(file.path, {}) for file in files}
    if source.format == "parquet":
        fields = _with_partitions(list(engine.file_schema(files)), listing)
        return Corpus(files, pa.schema([*fields, FILE]), root=listing.root, partitions=partitions)
    is_wide = (source.encoding or "").startswith(("utf-16", "utf-32"))
    by_line = source.format == "jsonl" and not is_wide and max(file.size for file in files) > _WHOLE_FILE_BYTES
    corpus = Corpus(files, CONTENT, "line" if by_line else "file")
    records = Records(str(source.format), source.column, source.encoding, listing.root)
    if source.format == "text":
        types = {"path": pa.string(), source.column: pa.string()}
    else:
        types = records.columns(engine.scan("columns", corpus, records.survey)) or {source.column: pa.null()}
    if known is not None and source.format == "jsonl":
        types = {field.name: common_type(field.type, types.pop(field.name, pa.null())) for field in known} | types
    if source.column not in types:
        records = replace(records, column=next((name for name in types if name.lower() == source.column.lower()), ""))
    fields = _with_partitions([pa.field(name, storable(type_)) for name, type_ in types.items()], listing)
    return replace(corpus, decoder=RecordDecoder(records, pa.schema([*fields, FILE, PROBLEM]), partitions))
