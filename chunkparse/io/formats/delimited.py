"""CSV and its kin, as spreadsheets save them. Every cell stays a string, so no value is guessed at."""

import csv
from collections.abc import Iterator
from itertools import chain, islice

from chunkparse.errors import ChunkparseError
from chunkparse.io.formats.lines import Record

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 30  # lines
_LONGEST_CELL = (1 << 31) - 1


def _cells(line: str, delimiter: str) -> list[str]:
    return [
        cell.strip() for cell in next(csv.reader([line.rstrip("\r\n")], delimiter=delimiter, skipinitialspace=True), [])
    ]


def _find_header(head: list[str], path: str, column: str) -> tuple[int, str]:
    """The first line that names the text column, and its delimiter. What is above it is a title."""
    for number, line in enumerate(head):
        fitting = [mark for mark in _DELIMITERS if column.lower() in map(str.lower, _cells(line, mark))]
        if fitting:
            return number, max(fitting, key=lambda mark: len(_cells(line, mark)))
    first = next((line for line in head if line.strip()), "")
    names = max((_cells(first, mark) for mark in _DELIMITERS), key=len)
    raise ChunkparseError(f"{path} has no header with a column {column!r}; its first row has: {', '.join(names)[:200]}")


def _names(header: list[str], path: str, column: str) -> list[str]:
    while not header[-1]:
        header.pop()
    names = [column if name.lower() == column.lower() else name or f"_c{at}" for at, name in enumerate(header)]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ChunkparseError(f"{path} has more than one column {repeated[0]!r}; rename all but one")
    return names


def _recorded(lines: Iterator[str], record: list[str]) -> Iterator[str]:
    for line in lines:
        record.append(line)
        yield line


def read_delimited(lines: Iterator[str], path: str, column: str) -> Iterator[Record]:
    """The header comes first, as a record that is not a row."""
    csv.field_size_limit(_LONGEST_CELL)
    head = list(islice(lines, _HEADER_WITHIN))
    if not "".join(head).strip():
        return
    above, delimiter = _find_header(head, path, column)
    header = _cells(head[above], delimiter)
    names, raw = _names(header, path, column), list[str]()
    yield Record(dict.fromkeys(names), is_row=False)
    spaced = f"{delimiter} " in head[above]
    reader = csv.reader(
        _recorded(chain(head[above + 1 :], lines), raw), delimiter=delimiter, strict=True, skipinitialspace=spaced
    )
    while True:
        raw.clear()
        where, fault = f"{path}:{above + reader.line_num + 2}", "more cells than the header; is a quote missing?"
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            if len(raw) > 1:  # it has swallowed the rows after it
                raise ChunkparseError(f"{where}: a quote is not closed ({error}); mend that row") from None
            cells, fault = [*names, "?"], f"a stray quote ({error})"
        if any(cell.strip() for cell in cells[len(names) :]):
            yield Record({column: "".join(raw).rstrip("\r\n")}, f"{where}: {fault}")
        elif any(cell.strip() for cell in cells) and (len(header) == 1 or cells[: len(header)] != header):
            yield Record(dict(zip(names, cells)))
