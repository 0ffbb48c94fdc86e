"""`chunkparse extract`."""

from dataclasses import replace
from typing import Any

import click

from chunkparse.cli.options import engine_options, mode_option, parsed_options
from chunkparse.engines.choosing import open_engine
from chunkparse.engines.interface import EngineChoice
from chunkparse.extraction.extractor import Extractor
from chunkparse.extraction.patterns import Pattern
from chunkparse.extraction.phrases import SCOPES, Phrases
from chunkparse.extraction.triples import Triples
from chunkparse.io.inputs import Source
from chunkparse.jobs.extracting import Extract, read_report, reported_columns
from chunkparse.jobs.incremental import IncrementalSettings
from chunkparse.jobs.running import run_job
from chunkparse.progress import log


def _listed(values: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name.strip() for value in values for name in value.split(",") if name.strip())


def _extractor(
    phrases: bool,
    triples: bool,
    pattern: str | None,
    labels: tuple[str, ...],
    min_confidence: float,
    scope: str,
    split: bool,
) -> Extractor:
    if phrases + triples + (pattern is not None) != 1:
        raise click.UsageError("Give one of --phrases, --triples and --pattern.")
    if split and not triples:
        raise click.UsageError("--split goes with --triples.")
    if phrases:
        return Phrases(_listed(labels), min_confidence, scope)
    if labels or scope != "all" or (min_confidence and not triples):
        raise click.UsageError("--label and --scope go with --phrases, and --min-confidence also with --triples.")
    return Triples(min_confidence, split) if pattern is None else Pattern(pattern)


@click.command()
@click.argument("path", metavar="PARSED")
@click.argument("destination", metavar="OUTPUT")
@click.option("--phrases", is_flag=True, help="One row per phrase.")
@click.option("--triples", is_flag=True, help="One row per subject, predicate and object.")
@click.option("--pattern", metavar="PATTERN", help="One row per node that matches, in Tregex's language.")
@click.option("--split", is_flag=True, help="Cut triples into minimal facts: a row per conjunct and further argument.")
@click.option("--label", "labels", metavar="L", multiple=True, help="Only phrases with these labels.")
@click.option("--min-confidence", type=click.FloatRange(0, 1), default=0.0, help="Only phrases or triples this sure.")
@click.option(
    "--scope", type=click.Choice(SCOPES), default="all", help="Only the lowest, or the highest, such phrases."
)
@click.option("--keep", metavar="C", multiple=True, help="Columns to carry along. [default: all but text and parse]")
@parsed_options
@mode_option("incremental")
@engine_options
def extract(
    path: str,
    destination: str,
    keep: tuple[str, ...],
    parse_column: str | None,
    text_column: str | None,
    mode: str,
    choice: EngineChoice,
    incremental: IncrementalSettings,
    **what: Any,
) -> None:
    """Turn parsed output into a flat table."""
    extractor = _extractor(**what)
    with open_engine(choice) as engine:
        columns = reported_columns(read_report(engine.storage, path), parse_column, text_column)
        job = Extract(extractor, columns, _listed(keep) if keep else None)
        # Parsed output replaces its files when their input changes, so rows of files that are gone must go too.
        report = run_job(
            engine, job, Source((path,), "parquet"), destination, mode, replace(incremental, drop_removed=True)
        )
    log.info("wrote %s: %s", destination, ", ".join(f"{count:,} {name}" for name, count in report["counts"].items()))
