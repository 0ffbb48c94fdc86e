"""`chunkparse parse`."""

from typing import Any

import click

from chunkparse.cli.options import engine_options, mode_option, model_option, set_option
from chunkparse.corpus.engine import EngineChoice, open_engine
from chunkparse.corpus.job import run_job
from chunkparse.corpus.parsing import Columns, Parse
from chunkparse.models.loading import configure
from chunkparse.progress import log


@click.command()
@click.argument("source", metavar="INPUT")
@click.argument("destination", metavar="OUTPUT")
@model_option
@click.option("--text-column", "text", metavar="C", help="The column of raw text. [default: text]")
@click.option("--tokens-column", "tokens", metavar="C", help="Instead, a column of token lists, or of lists of them.")
@click.option("--tags-column", "tags", metavar="C", help="The tokens' tags, nested alike.")
@click.option("--output-column", "output", metavar="C", default="parse", show_default=True, help="The new column.")
@mode_option()
@set_option
@engine_options
def parse(
    source: str,
    destination: str,
    model: str,
    mode: str,
    overrides: dict[str, Any],
    choice: EngineChoice,
    **columns: Any,
) -> None:
    """Parse a Parquet corpus into Parquet.

    Every input row and column is kept. To leave parts of the result out: --set omit=tree,tokens
    """
    job = Parse(configure(model, overrides), Columns(**columns))
    with open_engine(choice) as engine:
        report = run_job(engine, job, source, destination, mode)
    counts, speed = report["counts"], report["throughput"]["tokens_per_second"]
    statuses = ", ".join(f"{count:,} {status}" for status, count in counts["documents"].items() if count) or "none"
    log.info("%s", f"wrote {destination}: documents {statuses}; {counts['tokens']:,} tokens at {speed:,} a second")
