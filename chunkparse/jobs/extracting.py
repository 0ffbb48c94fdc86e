"""The `extract` job as a transform."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import pyarrow as pa

from chunkparse.batches.arrays import numbers
from chunkparse.batches.reading import is_text
from chunkparse.batches.schema import OUTPUT_FORMAT_VERSION, is_result, result_type
from chunkparse.errors import ChunkparseError
from chunkparse.extraction.extractor import SENTENCE, Extractor, check_parts, extract
from chunkparse.extraction.triples import LATER_COLUMNS, Triples
from chunkparse.io.corpus import check_free, find_column, visible
from chunkparse.io.listing import find_files
from chunkparse.io.results import REPORT, read_json
from chunkparse.io.storage import Storage
from chunkparse.jobs.parsing import default_text_column, typed_column
from chunkparse.progress import log

_KEPT_BYTES = 32 << 20  # in one output batch: the kept columns repeat in every row of their document


@dataclass(frozen=True)
class ParsedColumns:
    """Unless they are named: the only result column, and `text` if there is one."""

    parse: str | None = None
    text: str | None = None
    tokens: Sequence[str] = ()  # if it was tokens that were parsed, their columns

    def find(self, schema: pa.Schema) -> tuple[int, int | None, list[int]]:
        """The positions of the parse, the text, and the other columns."""
        results = [field.name for field in schema if is_result(field.type)]
        if not results:
            raise ChunkparseError("the input has no column of parses; give the output of `chunkparse parse`")
        parse = typed_column(schema, self.parse or (results[0] if len(results) == 1 else "parse"), "parses", is_result)
        check_parts(schema.types[parse]["sentences"].type.value_type)
        name = self.text or default_text_column(schema)
        is_there = self.text or (name in schema.names and not self.tokens)
        text = typed_column(schema, name, "text", is_text) if is_there else None
        others = [at for at in visible(schema) if at not in (parse, text) and schema.names[at] not in self.tokens]
        return parse, text, others


def read_report(storage: Storage, path: str) -> dict[str, Any]:
    """The report beside parsed output; empty if there is none."""
    report = read_json(storage, f"{find_files(storage, path)[0]}/{REPORT}")
    if report.get("format_version", 0) > OUTPUT_FORMAT_VERSION:
        raise ChunkparseError(f"{path} has format version {report['format_version']}; upgrade chunkparse")
    return report


def reported_columns(report: dict[str, Any], parse: str | None, text: str | None) -> ParsedColumns:
    named = report.get("columns", {}) if parse in (None, report.get("columns", {}).get("output")) else {}
    tokens = [named[key] for key in ("tokens", "tags") if named.get(key)]
    return ParsedColumns(parse or named.get("output"), text or named.get("text"), tokens)


@cache
def _notice(message: str) -> None:
    """Once, though a job is bound several times."""
    log.warning("%s", message)


@dataclass(frozen=True)
class BoundExtract:
    extractor: Extractor
    parse: int
    text: int | None
    kept: list[int]
    added: list[pa.Field]
    written: list[int]  # for each added field, its position among the extractor's columns

    def __call__(self, batch: pa.RecordBatch, counts: Counter[str]) -> Iterator[list[pa.Array]]:
        kept, texts = batch.select(self.kept), None if self.text is None else batch.column(self.text)
        step = max(_KEPT_BYTES * len(batch) // max(kept.nbytes, 1), 1)
        counts["documents"] += len(batch)
        for rows, columns, tokens in extract(self.extractor, batch.column(self.parse), texts):
            counts.update(rows=len(rows), tokens=tokens)
            for start in range(0, len(rows), step):
                chosen = numbers(rows[start : start + step])
                yield [
                    *(column.take(chosen) for column in kept.columns),
                    *(columns[at][start : start + step] for at in self.written),
                ]


@dataclass(frozen=True)
class Extract:
    extractor: Extractor
    columns: ParsedColumns
    keep: Sequence[str] | None = None
    left_out: tuple[str, ...] = ()  # of the extractor's columns, those that an output which is continued lacks

    def bind(self, schema: pa.Schema) -> BoundExtract:
        parse, text, others = self.columns.find(schema)
        kept = others if self.keep is None else [find_column(schema, name) for name in dict.fromkeys(self.keep)]
        fields = [SENTENCE, *self.extractor.fields]
        written = [at for at, field in enumerate(fields) if field.name not in self.left_out]
        carried = pa.schema(map(schema.field, kept))
        added = [self._beside(fields[at], carried) for at in written]
        return BoundExtract(self.extractor, parse, text, kept, added, written)

    def _beside(self, field: pa.Field, carried: pa.Schema) -> pa.Field:
        """Many corpora have a `source`, and jobs over them ran before triples had one. So ours is renamed."""
        name, taken = field.name, {name.lower() for name in carried.names}
        while isinstance(self.extractor, Triples) and field.name in LATER_COLUMNS and name in taken:
            name = f"triple_{name}"
        if name != field.name:
            _notice(f"the input has a column {field.name!r}, so that of the triples is named {name!r}")
        check_free(carried, name, "name the columns to carry along (--keep)")
        return field.with_name(name)

    def continuing(self, before: dict[str, Any]) -> "Extract":
        """An output keeps the columns that it was begun with."""
        settings = before.get("settings", {})
        if not isinstance(self.extractor, Triples) or settings.get("extract") != "triples":
            return self
        if self.extractor.split and "split" not in settings:
            raise ChunkparseError("the output was made without --split; write to another, or use --mode overwrite")
        left_out = tuple(settings.get("left_out", LATER_COLUMNS))
        if left_out:
            _notice(f"the output was begun without {', '.join(left_out)}; to get those columns, use --mode overwrite")
        return replace(self, left_out=left_out)

    def prepare(self) -> None:
        token = {"text": "a", "tag": "A", "start": 0, "end": 1}
        result = pa.array([{"sentences": [{"tokens": [token], "phrases": []}]}], result_type())
        list(extract(self.extractor, result, None))

    def describe(self) -> dict[str, Any]:
        settings = {**self.extractor.describe(), "keep": self.keep, "left_out": self.left_out}
        return {"job": "extract", "settings": settings}

    def summarise(self, counts: Counter[str]) -> dict[str, Any]:
        return {name: counts[name] for name in ("documents", "tokens", "rows")}
