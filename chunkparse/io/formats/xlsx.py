"""Excel workbooks, through openpyxl: the rows of every visible sheet whose header names the text column.

As in CSV, every cell is a string.
"""

import csv
import io
import warnings
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cached_property
from importlib.util import find_spec
from itertools import zip_longest
from typing import Any, BinaryIO, NamedTuple

import pyarrow as pa

from chunkparse.io.corpus import Share
from chunkparse.io.damage import as_damage
from chunkparse.io.formats.csv_header import column_names, find_header, header_columns
from chunkparse.io.formats.format import Findings, Reading, Types
from chunkparse.io.formats.record_files import RecordFormat, record_blocks
from chunkparse.io.formats.records import LeftOut, Raw, Record
from chunkparse.support.compression import is_packed, open_unzipped
from chunkparse.support.errors import ChunkparseError

_SHEET = "sheet"  # a column that is added, unless a sheet has one of that name
_OLE = b"\xd0\xcf\x11\xe0"  # starts an .xls file, and a workbook with a password
_OWNER_FILE = "~$"  # starts the name of what Excel keeps beside an open workbook
_DIGITS = 15  # that Excel shows of a number
# openpyxl has no error of its own for a part that is missing or malformed. XML's is a SyntaxError.
_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, SyntaxError, TypeError, ValueError)
Cells = list[str | None]


def _check_installed() -> None:
    if not find_spec("openpyxl"):
        raise ChunkparseError(
            "reading .xlsx needs the extra `xlsx`, on the executors too; pip install 'chunkparse[xlsx]'"
        )


def _reading(path: str) -> AbstractContextManager[None]:
    return as_damage(
        _FAULTS, lambda cause: f"{path} is damaged, or no Excel workbook ({cause}); copy it again, or save it as .xlsx"
    )


def _as_text(value: Any) -> str | None:
    from openpyxl.utils.escape import unescape

    match value:
        case None:
            return None
        case str():  # Excel writes a carriage return as _x000D_, and may write an emoji as two such halves
            return str(unescape(value)).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        case bool():
            return str(value).upper()
        case float():
            return f"{value:.{_DIGITS}g}"
        case datetime() if value.time() == time():
            return value.date().isoformat()
        case date() | time():
            return value.isoformat()
    return str(value)


def _values(sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # some programs state too few rows, and openpyxl would stop there
    return enumerate(sheet.iter_rows(values_only=True), 1)


def _as_csv(cells: Cells) -> str:
    line = io.StringIO()
    if any(cells):
        csv.writer(line, quoting=csv.QUOTE_ALL).writerow(cells)
    return line.getvalue()


class _Table(NamedTuple):
    sheet: str
    header: Cells
    names: list[str]
    rows: Iterator[tuple[int, Cells]]  # those below the header, with their numbers


@dataclass
class _Book:
    file: BinaryIO
    _formula_rows: dict[str, Iterator[tuple[int, Sequence[Any]]]] = field(default_factory=dict)

    def load(self, formulas: bool = False) -> Any:
        import openpyxl

        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions, which are not read
        return openpyxl.load_workbook(self.file, read_only=True, data_only=not formulas, keep_links=False)

    @cached_property
    def _with_formulas(self) -> Any:
        return self.load(formulas=True)

    def has_formula(self, sheet: str, number: int, position: int) -> bool:
        """Of a cell without a value. Ask of each sheet's rows in order."""
        if sheet not in self._formula_rows:
            self._formula_rows[sheet] = _values(self._with_formulas[sheet])
        row = next((row for at, row in self._formula_rows[sheet] if at == number), ())
        return position < len(row) and row[position] is not None


@dataclass
class _Workbook:
    path: str
    reading: Reading
    names: dict[str, None] = field(default_factory=dict)  # of the sheets that have been reached

    def _open(self, file: BinaryIO) -> _Book:
        if is_packed(file):
            with open_unzipped(file, self.path) as stream:
                file = io.BytesIO(stream.read())
        if file.read(len(_OLE)) == _OLE:
            raise ChunkparseError(
                f"{self.path} has a password, or is an .xls file; save it as .xlsx, without a password"
            )
        return _Book(file)

    def _table(self, sheet: Any) -> _Table | None:
        """None for an empty sheet. Its header is found as that of a CSV file is."""
        rows = ((number, list(map(_as_text, row))) for number, row in _values(sheet))
        header: Cells = []

        def lines() -> Iterator[str]:
            nonlocal header
            for _, header in rows:
                yield _as_csv(header)

        if find_header(lines(), f"the sheet {sheet.title!r} of {self.path}", self.reading.column) is None:
            if any(any(cells) for _, cells in rows):
                raise ChunkparseError(
                    f"the sheet {sheet.title!r} of {self.path} starts far down; remove the empty rows"
                )
            return None
        while not (header[-1] or "").strip():
            header.pop()
        return _Table(sheet.title, header, [(cell or "").strip() for cell in header], rows)

    def tables(self, book: _Book) -> Iterator[_Table | LeftOut]:
        refusal, has_table = None, False
        for sheet in book.load().worksheets:
            if sheet.sheet_state != "visible":
                yield LeftOut("hidden sheets")
                continue
            try:
                table = self._table(sheet)
            except ChunkparseError as error:
                refusal = refusal or error
                yield LeftOut("sheets without the text column")
                continue
            if table:
                names = column_names(table.names, f"the sheet {sheet.title!r} of {self.path}", self.reading.column)
                self.names |= dict.fromkeys(names)
                has_table = True
                yield table._replace(names=names)
        if refusal and not has_table:
            raise refusal

    def _rows(self, book: _Book, table: _Table) -> Iterator[Raw]:
        width, text_at = len(table.names), table.names.index(self.reading.column)
        for number, cells in table.rows:
            values = {_SHEET: table.sheet} | dict(zip_longest(table.names, cells[:width]))
            place = f"{self.path}, sheet {table.sheet!r}, row {number}"
            problem = None
            if values[self.reading.column] is None and cells and book.has_formula(table.sheet, number, text_at):
                problem = f"{place}: the text is a formula without a value; open the file in a spreadsheet, and save it"
            elif not any(cell and cell.strip() for cell in cells) or (width > 1 and cells[:width] == table.header):
                continue
            yield Raw(number, sum(len(cell or "") for cell in cells), Record(values, problem))

    def split(self, file: BinaryIO, headers_only: bool = False) -> Iterator[Raw | LeftOut]:
        if self.path.rpartition("/")[2].startswith(_OWNER_FILE):
            yield LeftOut("Excel's owner files")
            return
        with _reading(self.path):
            book = self._open(file)
            for table in self.tables(book):
                if isinstance(table, LeftOut):
                    yield table
                elif not headers_only:
                    yield from self._rows(book, table)

    def decode(self, raw: Raw, seen: Counter[str]) -> Record:
        record: Record = raw.content
        return record


class Xlsx(RecordFormat):
    name = "xlsx"
    suffixes = (".xlsx", ".xlsm")
    access = "random"
    is_binary = True
    needs_survey = True
    most_shares = 4  # each has to decode every row

    def records(self, path: str, reading: Reading) -> _Workbook:
        _check_installed()
        return _Workbook(path, reading)

    def survey(self, reading: Reading, findings: Findings, file: BinaryIO, share: Share, limit: int | None) -> None:
        workbook = self.records(findings.path, reading)
        try:
            if limit is None:
                list(workbook.split(file, headers_only=True))
            else:
                for _, block in record_blocks(workbook, file, share, limit, findings.seen, Counter()):
                    findings.rows += len(block)
        finally:
            findings.types.append((0, dict.fromkeys(workbook.names, pa.string())))

    def columns(self, reading: Reading, findings: list[Findings]) -> Types:
        return header_columns(findings, reading.column) | {_SHEET: pa.string()}
