"""`chunkparse parse`."""

from dataclasses import replace
from typing import Any

import click

from chunkparse.cli.options import (
    corpus_options,
    engine_options,
    error_rate_option,
    language_option,
    mode_option,
    model_for,
    model_option,
    names_option,
    set_option,
)
from chunkparse.cli.outcome import check_errors, describe_documents, say_left_out, why_no_sentences
from chunkparse.cli.streams import engine_and_source, output_name
from chunkparse.engines.interface import EngineChoice
from chunkparse.incremental.update import IncrementalSettings
from chunkparse.io.inputs import Source, list_input
from chunkparse.io.local_copies import fetch_model
from chunkparse.jobs.parse import Columns, Parse
from chunkparse.jobs.runner import run_job
from chunkparse.models.loading import configure_stored
from chunkparse.support.plurals import counted
from chunkparse.support.progress import log


@click.command()
@corpus_options
@model_option
@click.option(
    "--text-column", "text", metavar="C", help="The column of raw text, or a field: doc.text. [default: text]"
)
@click.option("--tokens-column", "tokens", metavar="C", help="Instead, a column of token lists, or of lists of them.")
@click.option("--tags-column", "tags", metavar="C", help="The tokens' tags, nested alike.")
@click.option("--output-column", "output", metavar="C", default="parse", show_default=True, help="The new column.")
@names_option("--keep", "The input columns to carry along. [default: all]")
@error_rate_option
@mode_option("incremental")
@language_option
@set_option
@engine_options
def parse(
    source: Source,
    destination: str,
    model: str,
    partition_by: tuple[str, ...],
    keep: tuple[str, ...] | None,
    max_error_rate: float | None,
    mode: str,
    overrides: dict[str, Any],
    choice: EngineChoice,
    incremental: IncrementalSettings,
    **names: Any,
) -> None:
    """Parse a corpus, and keep every row beside its parse.

    Each INPUT is a file, a folder or a glob: Parquet, Delta, JSON, CSV, Excel, WET, WARC, HTML, Arrow, ORC, CoNLL-U or
    text; plain, compressed or in archives. Or it is a list of such paths. OUTPUT is a folder of Parquet, or one file if
    it is named *.csv or *.jsonl. Either may be -, for standard input, and for JSON Lines on standard output.

    \b
    Examples:
      chunkparse parse corpus.jsonl trees
      chunkparse parse corpus.jsonl small --language en --set omit=tree,tokens
    """
    columns = Columns(**names)
    source = replace(source, column=columns.text or columns.tokens or "text")
    with engine_and_source(choice, source, destination, mode) as (engine, source):
        model = model_for(model, engine.storage, destination, mode)
        job = Parse(configure_stored(model, fetch_model(model, engine.storage), overrides), columns, keep)
        listing = list_input(engine.storage, source)
        job = replace(job, columns=columns.for_format(listing.format))
        listing = replace(listing, source=job.reading(listing.source))
        report = run_job(engine, job, listing, destination, mode, incremental, partition_by=partition_by)
    counts, speed = report["run"]["counts"], report["throughput"]["tokens_per_second"]
    documents = describe_documents(counts["documents"])
    tokens = counted(counts["tokens"], "token")
    log.info("%s", f"wrote {output_name(destination)}: {documents}; {tokens} at {speed:,} a second")
    say_left_out(counts)
    if reason := why_no_sentences(report):
        log.warning("nothing was parsed: %s", reason)
    check_errors(
        counts["documents"], report["counts"]["documents"], report["run"]["problems"], max_error_rate, destination
    )
