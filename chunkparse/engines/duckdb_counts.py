"""Counting facts on one machine, in DuckDB, which spills to disk what does not fit its memory.

It cannot spill a string or a list that an aggregate holds. So the counts and the choice of examples are made of numbers
alone, the sentences are joined to them last, and their lists are built here.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa

from chunkparse.engines.counting import BEST_FIRST, EXAMPLE, EXAMPLES, FACT, KEY, MOST_EXAMPLES, TYPES, Counting
from chunkparse.io.footers import parquet_file
from chunkparse.support.errors import EngineFailure
from chunkparse.support.progress import Progress

_MEMORY = "1GB"
_MOST_THREADS = 4  # each needs its share of the memory
_ROWS_AT_ONCE = 16384
_FACT = "fact_high, fact_low"
_EXAMPLE_NAMES = [field.name for field in EXAMPLE]
_FACT_NAMES = FACT.names[:-1]

_STATEMENTS = """
CREATE VIEW statements AS SELECT *, xor(hash(filename), file_row_number::UBIGINT) AS statement
FROM read_parquet([{paths}], filename = true, file_row_number = true, hive_partitioning = false)
"""
_WORDINGS = f"""
CREATE TABLE wordings AS
SELECT {_FACT}, sum(documents)::BIGINT AS documents, min(merit) AS merit, arg_min(statement, merit) AS statement
FROM (SELECT *, doubt::HUGEINT * {1 << 64} + lot AS merit FROM statements)
GROUP BY {_FACT}, wording
"""
_RANKED = f"""
CREATE TABLE ranked AS
SELECT {_FACT}, statement, row_number() OVER fact AS place, count(*) OVER fact AS wordings,
    greatest(sum(documents) OVER fact, 1)::BIGINT AS documents
FROM wordings
WINDOW fact AS (PARTITION BY {_FACT} ORDER BY merit ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
QUALIFY place <= {MOST_EXAMPLES};
DROP TABLE wordings
"""
_SITES = f"""
CREATE TABLE sites AS SELECT {_FACT}, count(*) AS sites
FROM (SELECT DISTINCT {_FACT}, site FROM statements WHERE site IS NOT NULL) GROUP BY {_FACT}
"""
_COMMONEST = """
CREATE TABLE {column}s AS SELECT {fact}, {column}
FROM (SELECT {fact}, {column}, count(*) AS times FROM statements WHERE {column} IS NOT NULL GROUP BY {fact}, {column})
QUALIFY row_number() OVER (PARTITION BY {fact} ORDER BY times DESC, {column}) = 1
"""
_CHOSEN = """
CREATE TABLE chosen AS SELECT ranked.*, {sites} AS sites, subject_type, object_type
FROM ranked LEFT JOIN sites USING ({fact}) LEFT JOIN subject_types USING ({fact}) LEFT JOIN object_types USING ({fact})
WHERE documents >= {least.min_documents:d} AND wordings >= {least.min_wordings:d}
    AND coalesce(sites.sites, 0) >= {least.min_sites:d};
DROP TABLE ranked; DROP TABLE sites; DROP TABLE subject_types; DROP TABLE object_types
"""
_EXPORT = """
COPY (
    SELECT place, chosen.documents, wordings, sites, chosen.subject_type, chosen.object_type, confidence, {columns}
    FROM statements JOIN chosen USING ({fact}, statement) {which}
) TO {path} (FORMAT parquet, ROW_GROUP_SIZE {rows})
"""


def connect(scratch: Path, threads: int) -> duckdb.DuckDBPyConnection:
    """A database in memory that fetches and loads no extension, and writes only below `scratch`."""
    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "memory_limit": _MEMORY,
            "preserve_insertion_order": False,
            "temp_directory": str(scratch / "spilled"),
            "threads": min(threads, _MOST_THREADS),
        }
    )
    connection.execute("SET enable_progress_bar = false")  # it would go to standard output
    return connection


def _literal(path: Path) -> str:
    return "'" + path.as_posix().replace("'", "''") + "'"


def _selections(is_sorted: bool) -> list[str]:
    """Between them all rows, with those of a fact side by side. Most facts have one, and need no sorting for that."""
    if not is_sorted:
        return ["WHERE wordings = 1", f"WHERE wordings > 1 ORDER BY {_FACT}, place"]
    order = [*(f"chosen.{name} DESC" for name in BEST_FIRST), *(f'"{field.name}" NULLS FIRST' for field in KEY)]
    return [f"ORDER BY {', '.join(order)}, place"]


def _steps(statements: Sequence[Path], counting: Counting, results: dict[Path, str]) -> list[str]:
    columns = ", ".join(f'"{field.name}"' for field in (*KEY, *EXAMPLE))
    sites = "coalesce(sites.sites, 0)" if counting.has_sites else "NULL::BIGINT"
    return [
        _STATEMENTS.format(paths=", ".join(map(_literal, statements))),
        _WORDINGS,
        _RANKED,
        _SITES,
        *(_COMMONEST.format(fact=_FACT, column=field.name) for field in TYPES),
        _CHOSEN.format(fact=_FACT, sites=sites, least=counting),
        *(
            _EXPORT.format(fact=_FACT, columns=columns, which=which, path=_literal(path), rows=_ROWS_AT_ONCE)
            for path, which in results.items()
        ),
    ]


def _starts(rows: pa.RecordBatch) -> pa.Array:
    """Of each fact's rows."""
    return pa.array(np.flatnonzero(rows.column("place").to_numpy() == 1), pa.int32())


def _as_facts(rows: pa.RecordBatch) -> pa.RecordBatch:
    starts = _starts(rows)
    examples = pa.StructArray.from_arrays(rows.select(_EXAMPLE_NAMES).columns, fields=EXAMPLE)
    offsets = pa.concat_arrays([starts, pa.array([len(rows)], pa.int32())])
    lists = pa.ListArray.from_arrays(offsets, examples, EXAMPLES.type)
    return pa.record_batch([*rows.select(_FACT_NAMES).take(starts).columns, lists], schema=FACT)


def _facts_in(path: Path) -> Iterator[pa.RecordBatch]:
    """The last fact of a batch waits for the next, where its examples may go on."""
    waiting: list[pa.RecordBatch] = []
    with parquet_file(path) as file:
        for group in range(file.num_row_groups):
            (rows,) = (
                pa.Table.from_batches([*waiting, *file.read_row_group(group).to_batches()])
                .combine_chunks()
                .to_batches()
            )
            last = _starts(rows)[-1].as_py()
            waiting = [rows[last:]]
            if last:
                yield _as_facts(rows[:last])
    yield from map(_as_facts, waiting)


def count_facts(
    statements: Sequence[Path], counting: Counting, scratch: Path, threads: int
) -> Iterator[pa.RecordBatch]:
    """From Parquet files of statements. `scratch` is a folder to work in."""
    results = {scratch / f"examples-{at}.parquet": which for at, which in enumerate(_selections(counting.is_sorted))}
    steps = _steps(statements, counting, results)
    try:
        with closing(connect(scratch, threads)) as connection, Progress("counting (steps)", len(steps)) as progress:
            for done, step in enumerate(steps, 1):
                connection.execute(step)
                progress.set(done, len(steps))
    except (duckdb.OutOfMemoryException, duckdb.IOException) as error:
        cause = str(error).partition("\n")[0]
        raise EngineFailure(
            f"counting failed: {cause}; see that {scratch.parent} has room, or name another folder in TMPDIR"
        ) from None
    for path in results:
        yield from _facts_in(path)
