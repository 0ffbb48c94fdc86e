"""Files of records as Arrow batches: one pass to find their columns and faults, and one to read them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import pyarrow as pa

from chunkparse.errors import ChunkparseError
from chunkparse.io.corpus import CONTENT, FILE, PROBLEM, by_file
from chunkparse.io.formats.delimited import read_delimited
from chunkparse.io.formats.jsonl import common_type, infer_type, read_json_lines, to_array
from chunkparse.io.formats.lines import Record, check_encoding, decoded_lines

_BATCH_ROWS, _BATCH_CHARS = 1024, 4 << 20


@dataclass
class Survey:
    types: dict[str, dict[str, pa.DataType]] = field(default_factory=lambda: defaultdict(dict))  # by file and column
    seen: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))  # by file

    def add(self, path: str, name: str, type_: pa.DataType) -> None:
        self.types[path][name] = common_type(self.types[path].get(name, pa.null()), type_)


@dataclass(frozen=True)
class Records:
    """How to read files of one format."""

    format: str
    column: str  # the one with the text
    encoding: str | None
    root: str

    def _text_file(self, lines: Iterator[str], path: str, seen: Counter[str]) -> Iterator[Record]:
        """Each file is one document, so a file that cannot be read spoils only its row."""
        values = {"path": path.removeprefix(f"{self.root}/"), self.column: ""}
        try:
            values[self.column] = "".join(lines)
            check_encoding(path, seen)
            yield Record(values)
        except ChunkparseError as error:
            yield Record(values, str(error))

    def batches(self, path: str, content: pa.Array, seen: Counter[str]) -> Iterator[list[Record]]:
        """From a whole file, or from some of its lines."""
        lines = decoded_lines(b"\n".join(content.to_pylist()), path, self.encoding, seen)
        if self.format == "text":
            records = self._text_file(lines, path, seen)
        else:
            records = (read_json_lines if self.format == "jsonl" else read_delimited)(lines, path, self.column)
        batch, chars = list[Record](), 0
        for record in records:
            batch.append(record)
            chars += sum(len(value) for value in record.values.values() if isinstance(value, str))
            if len(batch) == _BATCH_ROWS or chars >= _BATCH_CHARS:
                yield batch
                batch, chars = [], 0
        yield batch

    def survey(self, batches: Iterator[pa.RecordBatch]) -> Iterator[Survey]:
        survey = Survey()
        for path, part in (pair for batch in batches for pair in by_file(batch, CONTENT.get_field_index(FILE.name))):
            for records in self.batches(path, part.column(0), survey.seen[path]):
                sound = [record.values for record in records if not record.problem]
                survey.seen[path].update(sound=len(sound), broken=len(records) - len(sound))
                for name in dict.fromkeys(name for values in sound for name in values):
                    is_json = self.format == "jsonl"
                    survey.add(
                        path, name, infer_type([values.get(name) for values in sound]) if is_json else pa.string()
                    )
        yield survey

    def columns(self, surveys: list[Survey]) -> dict[str, pa.DataType]:
        """Refuse a file that is not what it seemed, and return the columns that the files have between them."""
        whole = Survey()
        for path in sorted({path for survey in surveys for path in survey.seen}):
            parts = [survey for survey in surveys if path in survey.seen]
            seen = sum((survey.seen[path] for survey in parts), Counter[str]())
            if self.format == "jsonl" and seen["broken"] > 1 + seen["sound"]:
                raise ChunkparseError(f"{path} is not JSON Lines; write one object a line, and check --encoding")
            check_encoding(path, seen)
            for name, type_ in (pair for survey in parts for pair in survey.types[path].items()):
                whole.add("", name, type_)
        return whole.types[""]


@dataclass(frozen=True)
class RecordDecoder:
    records: Records
    schema: pa.Schema  # the files' columns, the partition columns, FILE and PROBLEM
    partitions: dict[str, dict[str, object]]

    def __call__(self, path: str, batch: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
        constants = {**self.partitions.get(path, {}), FILE.name: path}
        for records in self.records.batches(path, batch.column(0), Counter()):
            if rows := [{**constants, **values, PROBLEM.name: fault} for values, fault, is_row in records if is_row]:
                columns = [to_array([row.get(field.name) for row in rows], field.type) for field in self.schema]
                yield pa.record_batch(columns, self.schema)
