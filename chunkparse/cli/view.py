"""`chunkparse view`."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import click
import pyarrow as pa

from chunkparse.cli.options import PATH, parsed_options
from chunkparse.drawing.page import Shown, page
from chunkparse.errors import ChunkparseError
from chunkparse.io.formats.parquet import parquet_schema, read_batches
from chunkparse.io.listing import find_files
from chunkparse.io.storage import Entry, LocalStorage
from chunkparse.jobs.extracting import ParsedColumns, read_report, reported_columns
from chunkparse.progress import log


def _value(scalar: pa.Scalar) -> object:
    try:
        value = scalar.as_py()
    except ValueError:  # invalid UTF-8, or a time that Python cannot hold
        value = scalar.as_buffer().to_pybytes() if isinstance(scalar, pa.StringScalar) else "…"
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _documents(file: Entry, columns: ParsedColumns, most_sentences: int) -> Iterator[Shown]:
    schema = parquet_schema([file])
    parse, text, others = columns.find(schema)
    for batch in read_batches(file.path, schema.names):
        for row, result in enumerate(batch.column(parse)):
            if result.is_valid:
                sentences = result["sentences"].values
                yield Shown(
                    {schema.names[at]: _value(batch.column(at)[row]) for at in others},
                    None if text is None else str(_value(batch.column(text)[row])),
                    result["status"].as_py(),
                    sentences[:most_sentences].to_pylist(),
                    max(len(sentences) - most_sentences, 0),
                )


@click.command()
@click.argument("path", metavar="PARSED")
@click.option("--output", type=PATH, required=True, metavar="PAGE.html", help="The page to write.")
@click.option("--documents", type=click.IntRange(min=1), default=50, show_default=True, help="How many to show.")
@click.option("--sentences", type=click.IntRange(min=1), default=20, show_default=True, help="The most from each.")
@parsed_options
def view(
    path: str, output: Path, documents: int, sentences: int, parse_column: str | None, text_column: str | None
) -> None:
    """Draw a sample of parsed output on one HTML page: the first rows of files spread over the folder."""
    if output.suffix.lower() not in (".html", ".htm"):
        raise ChunkparseError(f"the page {output} must be named *.html, so that it replaces nothing else")
    files, report = find_files(LocalStorage(), path)[1], read_report(LocalStorage(), path)
    columns, spread = reported_columns(report, parse_column, text_column), files[:: -(-len(files) // documents)]
    sample: list[Shown] = []
    for done, file in enumerate(spread):
        sample += islice(_documents(file, columns, sentences), -(-(documents - len(sample)) // (len(spread) - done)))
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(page(Path(path).name, sample, report), encoding="utf-8")
    log.info("wrote %s: %d documents", output, len(sample))
