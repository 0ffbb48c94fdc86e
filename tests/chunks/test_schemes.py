import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chunkparse.chunks.conll import ColumnFile, parse_conll
from chunkparse.chunks.schemes import SCHEMES, Chunks, decode, encode, formats_of, label_names
from chunkparse.trees.tokens import offsets_of

TYPES = ("NP", "VP", "PP")
# The paper's Table 1: In early trading in Hong Kong Monday , gold was quoted at $ 366.50 an ounce .
TABLE_1 = {
    "IOB1": "OIIOIIBOIOOOIIBIO",
    "IOB2": "OBIOBIBOBOOOBIBIO",
    "IOE1": "OIIOIEIOIOOOIEIIO",
    "IOE2": "OIEOIEEOEOOOIEIEO",
    "IO": "OIIOIIIOIOOOIIIIO",
    "[": ".[..[.[.[...[.[..",
    "]": "..]..]].]....].].",
}
pieces = st.tuples(st.integers(1, 3), st.sampled_from([None, 0, 0, 1, 2]))
batches = st.lists(st.lists(pieces, min_size=1, max_size=6), min_size=1, max_size=4)


def repair(scheme, columns, sentences):
    return encode(scheme, decode(scheme, columns, sentences), sentences)


def lay_out(batch):
    spans, at = [], 0
    for length, type_ in (piece for sentence in batch for piece in sentence):
        spans += [] if type_ is None else [(at, at + length - 1, type_)]
        at += length
    sentences = offsets_of(sum(length for length, _ in sentence) for sentence in batch)
    return spans, Chunks(*np.array(spans, np.int32).reshape(-1, 3).T), sentences


def listed(chunks):
    return list(zip(*(column.tolist() for column in chunks)))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_papers_example(scheme):
    chunks = Chunks(np.array([1, 4, 6, 8, 12, 14]), np.array([2, 5, 6, 8, 13, 15]), np.zeros(6, int))
    for name, column in zip(formats_of(scheme), encode(scheme, chunks, np.array([0, 17]))):
        assert "".join(label_names(name, TYPES)[label][0] for label in column) == TABLE_1[name]


@pytest.mark.parametrize("scheme", SCHEMES)
@given(batches)
def test_round_trips_through_labels_and_through_a_file(scheme, batch):
    spans, chunks, sentences = lay_out(batch)
    columns = encode(scheme, chunks, sentences)
    assert listed(decode(scheme, columns, sentences)) == spans
    assert np.array_equal(repair(scheme, columns, sentences), columns)
    file = ColumnFile([["word", "TAG"]] * sentences[-1], 2, sentences, chunks, TYPES)
    assert parse_conll("".join(file.lines(scheme))).trees() == file.trees()


@pytest.mark.parametrize("scheme", SCHEMES)
@given(st.lists(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1), min_size=1, max_size=3))
def test_any_labels_are_repaired_to_legal_ones(scheme, batch):
    sentences = offsets_of(map(len, batch))
    columns = list(np.array([pair for sentence in batch for pair in sentence]).T[: len(formats_of(scheme))])
    chunks, repaired = decode(scheme, columns, sentences), repair(scheme, columns, sentences)
    assert listed(decode(scheme, repaired, sentences)) == listed(chunks)
    assert (chunks.first <= chunks.last).all() and (chunks.last[:-1] < chunks.first[1:]).all()
    assert np.array_equal(*(np.searchsorted(sentences, ends, "right") for ends in chunks[:2]))


@pytest.mark.parametrize(
    ("scheme", "rows", "spans"),
    [
        ("IOB2", ["O I-NP I-VP B-VP"], [(1, 1, 0), (2, 2, 1), (3, 3, 1)]),
        ("IOE2", ["I-NP O E-NP E-NP"], [(0, 0, 0), (2, 2, 0), (3, 3, 0)]),
        ("[+]", ["[-NP [-NP . . [-VP", ". . ]-NP ]-NP ]-NP"], [(1, 2, 0)]),
        ("[+IO", ["[-NP . [-NP .", "O I-NP I-NP I-NP"], [(1, 1, 0), (2, 3, 0)]),
        ("IO+]", ["I-NP I-NP I-NP O", "]-NP . . ]-NP"], [(0, 0, 0), (1, 2, 0)]),
    ],
)
def test_illegal_sequences(scheme, rows, spans):
    columns = [
        np.array([label_names(name, TYPES).index(label) for label in row.split()])
        for name, row in zip(formats_of(scheme), rows)
    ]
    assert listed(decode(scheme, columns, np.array([0, len(columns[0])]))) == spans
