"""The input of a command that extracts: a corpus, which is parsed in the same pass, or trees that are there."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import click
from click.core import ParameterSource

from chunkparse.engines.interface import Engine
from chunkparse.io.inputs import Listing
from chunkparse.io.local_copies import fetch_model
from chunkparse.io.readers import open_input
from chunkparse.jobs.extract import Extract, has_parses, report_in, reported_columns
from chunkparse.jobs.one_pass import OnePass
from chunkparse.jobs.parse import Columns
from chunkparse.jobs.table import Table
from chunkparse.models.loading import configure_stored
from chunkparse.support.errors import ChunkparseError

_ONLY_FOR_PARSING = {
    "overrides": "--set",
    "language": "--language",
    "tokens": "--tokens-column",
    "tags": "--tags-column",
    "max_error_rate": "--max-error-rate",
}


def is_given(parameter: str) -> bool:
    return click.get_current_context().get_parameter_source(parameter) not in (None, ParameterSource.DEFAULT)


def _has_trees(engine: Engine, listing: Listing) -> bool:
    """Only a typed format can hold parses, and its first file tells, unless that may be damaged."""
    if not listing.format.is_typed:
        return listing.source.format == "treebank"
    whole = replace(listing, source=replace(listing.source, limit=None))
    return has_parses(
        open_input(engine, whole, listing.files if listing.source.skips_damaged else listing.files[:1]).columns
    )


@dataclass(frozen=True)
class ExtractionInput:
    engine: Engine
    listing: Listing
    parse_column: str | None

    def is_parsed(self) -> bool:
        if self.parse_column or (not is_given("model") and _has_trees(self.engine, self.listing)):
            return True
        if self.listing.source.format == "treebank":
            raise ChunkparseError("a treebank has its own trees; leave out --model")
        return False

    @cached_property
    def _reports(self) -> list[dict[str, Any]]:
        return [report_in(self.engine.storage, folder) for folder in self.listing.folders]

    def report(self) -> dict[str, Any]:
        """Of the job that wrote the input; empty if there is none."""
        return self._reports[0]

    def is_english_only(self) -> bool:
        """Whether each job that wrote the input left other languages out."""
        return all(report.get("settings", {}).get("language") == "en" for report in self._reports)

    def from_parses(self, table: Table, text: str | None) -> Extract:
        for parameter, flag in _ONLY_FOR_PARSING.items():
            if is_given(parameter):
                raise ChunkparseError(
                    f"the input is parsed already; leave out {flag}, or give --model to parse it anew"
                )
        report = self.report()
        if model := report.get("model"):
            table.check_model(model["name"], model["kind"])
        return Extract(table, reported_columns(report, self.parse_column, text))

    def from_corpus(
        self, table: Table, model: str, overrides: dict[str, Any], columns: Columns
    ) -> tuple[OnePass, Listing]:
        """The job, and the listing with what its reader needs to know of that."""
        configured = configure_stored(model, fetch_model(model, self.engine.storage), overrides)
        if table.keep is None:
            table = replace(table, keep=self.listing.format.place_columns)
        job = OnePass.of(table, configured, columns.for_format(self.listing.format))
        return job, replace(self.listing, source=job.parse.reading(self.listing.source))
