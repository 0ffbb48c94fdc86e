"""The best attested facts of a table of facts or of triples, for `view` to show."""

import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chunkparse.batches.arrays import numbers
from chunkparse.engines.counting import BEST_FIRST, FACT, KEY, SLOTS, TYPES, Counting
from chunkparse.engines.interface import Engine
from chunkparse.extraction.normal.repeats import NORMAL_FORMS
from chunkparse.io.corpus import Corpus
from chunkparse.io.footers import parquet_file
from chunkparse.io.inputs import Listing
from chunkparse.io.readers import open_input
from chunkparse.io.schemas import as_stored
from chunkparse.jobs.origins import Origins
from chunkparse.jobs.statements import BoundStatements, Selection, Statements
from chunkparse.jobs.stored_triples import Content, as_table, as_written, typed_column
from chunkparse.output.text_rows import plain_values
from chunkparse.support.errors import ChunkparseError
from chunkparse.support.plurals import counted

_ORDER = [*((name, "descending") for name in BEST_FIRST), *((field.name, "ascending") for field in KEY)]
_SHOWN = pa.schema((field.name, as_stored(field.type)) for field in FACT)
_ROWS_BETWEEN_CUTS = 50_000
_AS_TYPED = (
    "These triples are not normalised, so they are counted as typed, and have no sentences. "
    "For those, extract them with --split --normalise."
)


class Best(NamedTuple):
    facts: list[dict[str, Any]]
    notes: list[str]  # what the page should say of them


class _Top(NamedTuple):
    table: pa.Table
    out_of: int


def _cut(tables: list[pa.Table], count: int) -> pa.Table:
    table = pa.concat_tables([_SHOWN.empty_table(), *tables])
    return table.take(pc.sort_indices(table, _ORDER)[:count])


def _top(count: int, is_csv: bool, batches: Iterable[pa.RecordBatch]) -> list[_Top]:
    kept: list[pa.Table] = []
    total = last_cut = 0
    for batch in batches:
        batch = as_written(batch) if is_csv else batch
        kept.append(pa.table([typed_column(batch, field.name, field.type) for field in _SHOWN], schema=_SHOWN))
        total += len(batch)
        if total - last_cut > max(count, _ROWS_BETWEEN_CUTS):
            kept, last_cut = [_cut(kept, count)], total
    return [_Top(_cut(kept, count), total)]


def _best(tops: list[_Top], count: int, notes: list[str]) -> Best:
    table, total = _cut([top.table for top in tops], count), sum(top.out_of for top in tops)
    columns = [plain_values(column.combine_chunks()) for column in table.columns]
    which = f"The {len(table):,} best attested of {total:,} facts" if total > len(table) else counted(total, "fact")
    order = f"{which}, by wordings, then sites, then documents. Click one for its sentences."
    return Best([dict(zip(_SHOWN.names, row)) for row in zip(*columns)], [order, *notes])


def _stand_ins(slots: list[pa.Array]) -> dict[str, pa.Array]:
    """For the columns that only normalised triples have. The three parts, side by side, make the sentence."""
    lengths = np.array([np.asarray(pc.utf8_length(slot).fill_null(0)) for slot in slots])
    ends = np.cumsum(lengths + 1, axis=0, dtype=np.int32) - 1
    return {
        **dict(zip(NORMAL_FORMS, slots)),
        **{field.name: pa.nulls(len(slots[0]), field.type) for field in TYPES},
        **{f"{slot}_start": numbers(start) for slot, start in zip(SLOTS, ends - lengths)},
        **{f"{slot}_end": numbers(end) for slot, end in zip(SLOTS, ends)},
        "sentence_start": numbers(np.zeros(len(slots[0]), np.int32)),
        "sentence_text": pc.binary_join_element_wise(*slots, " ", null_handling="skip"),
    }


@dataclass(frozen=True)
class _AsTyped(BoundStatements):
    """Over triples that are not normalised."""

    def __call__(self, batch: pa.RecordBatch, counts: Counter[str]) -> Iterator[list[pa.Array]]:
        batch = pa.record_batch(batch.columns, self.names)
        batch = as_written(batch) if self.is_csv else batch
        columns = dict(zip(self.names, batch.columns))
        columns.setdefault("stance", pa.repeat("asserted", len(batch)))  # which the first release lacked
        columns |= _stand_ins([typed_column(batch, slot, pa.string()) for slot in SLOTS])
        return BoundStatements(self.selection, list(columns), self.origins, False)(
            pa.RecordBatch.from_pydict(columns), counts
        )


def _check_columns(corpus: Corpus, names: Iterable[str]) -> None:
    for name in (each for each in names if each not in corpus.columns.names):
        raise ChunkparseError(
            f"the table lacks the column {name!r}; give it with all the columns that it was made with"
        )


def _of_triples(engine: Engine, corpus: Corpus, is_csv: bool, count: int) -> Best:
    statements, schema = Statements(Selection(), is_csv=is_csv), corpus.columns
    is_normalised = NORMAL_FORMS[0] in schema.names
    if is_normalised:
        bound = statements.bind(schema)
    else:
        _check_columns(corpus, (*SLOTS, "confidence"))
        bound = _AsTyped(Selection(pronouns=True), schema.names, Origins.find(schema, None), is_csv)
    with tempfile.TemporaryDirectory(prefix="chunkparse-") as temporary:
        folder = Path(temporary, "facts")
        counting = Counting(has_sites=statements.has_sites(schema))
        ledger = engine.count_facts(corpus, bound, counting, engine.storage.resolve(folder.as_uri()))
        tops = []
        for name in ledger.staged.values():
            with parquet_file(folder / name) as part:
                tops += _top(count, False, part.iter_batches())
    counts = statements.summarise(ledger.total)
    kinds = {"stance": "not asserted", "no_object": "without an object", "pronoun": "with an unresolved pronoun"}
    left_out = [
        f"{counts['left_out'][reason]:,} {kind}" for reason, kind in kinds.items() if counts["left_out"][reason]
    ]
    origin = f"Counted from {counted(counts['triples'], 'triple')}{', less ' * bool(left_out)}{', '.join(left_out)}."
    return _best(tops, count, [origin, *[_AS_TYPED] * (not is_normalised)])


def best_facts(engine: Engine, listing: Listing, content: Content, count: int) -> Best:
    """The whole table is read. Triples are counted as `facts` counts them by default, in whatever language."""
    corpus, is_csv = open_input(engine, as_table(listing), listing.files), listing.format.name == "csv"
    if content == "triples":
        return _of_triples(engine, engine.carried(corpus), is_csv, count)
    _check_columns(corpus, FACT.names)
    return _best(engine.scan("facts", corpus, partial(_top, count, is_csv)), count, [])
