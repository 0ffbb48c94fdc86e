import itertools
import pickle
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pytest

import chunkparse
from chunkparse.parsers.neural.model import NeuralParser


def test_a_document(parser):
    (sentence,) = parser.parse("The cat sat.").sentences
    assert sentence.tree == "(TOP (S (NP (DT The) (NN cat)) (VP (VBD sat)) (. .)))"
    assert sentence.tokens[1] == chunkparse.Token("cat", "NN", 4, 7)
    assert [(p.label, p.first, p.last, p.head, p.parent) for p in sentence.phrases] == [
        ("S", 0, 3, 2, -1),
        ("NP", 0, 1, 1, 0),
        ("VP", 2, 2, 2, 0),
    ]


def test_the_result_type_is_the_contract(parser):
    assert str(parser.parse_arrow(pa.array([], pa.string())).type) == (
        "struct<status: string, sentences: list<item: struct<start: int32, end: int32, status: string, tree: string, "
        "tokens: list<item: struct<text: string, tag: string, start: int32, end: int32>>, "
        "phrases: list<item: struct<label: string, function: string, first: int32, last: int32, head: int32, "
        "parent: int32, confidence: float>>>>>"
    )


def test_parse_many_is_lazy(parser):
    documents = itertools.islice(parser.parse_many(itertools.cycle(["Go.", None, "\ud800 x"])), 3)
    assert [(document.text, document.status) for document in documents] == [
        ("Go.", "ok"),
        (None, "empty"),
        ("\ud800 x", "ok"),
    ]


VIEWS = [pa.string_view()] if hasattr(pa, "string_view") else []  # from pyarrow 16


@pytest.mark.parametrize("type_", [pa.large_string(), pa.binary(), *VIEWS, pa.dictionary(pa.int8(), pa.string())])
def test_every_type_of_text(parser, type_):
    texts = ["It rains.", None, "Où?"]
    assert parser.parse_arrow(pa.array(texts, type_)) == parser.parse_arrow(pa.array(texts))
    chunked = pa.chunked_array([texts[:1], [], texts[1:]], type_)
    assert parser.parse_arrow(chunked).to_pylist() == parser.parse_arrow(pa.array(texts)).to_pylist()


def test_rows_of_several_tokenised_sentences(parser):
    column = pa.array([[["Skipped"]], [["It", "rains"], [], None, ["Go"]], [], None])[1:]
    rows = parser.parse_arrow(column).to_pylist()
    assert [row["status"] for row in rows] == ["ok", "empty", "empty"]
    assert [(sentence["start"], sentence["end"]) for sentence in rows[0]["sentences"]] == [(0, 8), (9, 11)]


def test_tags_steer_the_parse_and_a_mismatch_spoils_only_its_row(parser):
    tokens = pa.array([["a", "b"], ["Time", "flies"], ["c"], ["d"], ["Time", "flies"], None])
    tags = pa.array([["DT"], ["NN", "VBZ"], None, [None], ["NN", "NNS"], None])
    rows = parser.parse_arrow(tokens, tags).to_pylist()
    assert [row["status"] for row in rows] == ["error", "ok", "error", "error", "ok", "empty"]
    assert "(VP (VBZ flies))" in rows[1]["sentences"][0]["tree"]
    assert "(NP (NN Time) (NNS flies))" in rows[4]["sentences"][0]["tree"]


def test_one_text_gives_the_row_of_a_batch_whenever_it_is_read(parser):
    texts = ["The <b>cat</b> sat. It purred.", "", "word " * 2000]
    documents = [pickle.loads(pickle.dumps(document)) for document in list(map(parser.parse, texts))]
    for document, expected in zip(documents, parser.parse_many(texts), strict=True):
        assert document.status == expected.status
        assert [each.phrases for each in document.sentences] == [each.phrases for each in expected.sentences]


def test_a_document_that_raises_harms_no_other(parser, monkeypatch):
    texts = pa.array(["One.", "Two.", "A poison pill.", "", "Five."])
    expected, original = parser.parse_arrow(texts).to_pylist(), NeuralParser.parse

    def fragile(self, tokens, tags=None):
        if "poison" in tokens.words():
            raise ValueError("poisoned")
        return original(self, tokens, tags)

    monkeypatch.setattr(NeuralParser, "parse", fragile)
    expected[2] = {"status": "error", "sentences": []}
    assert parser.parse_arrow(texts).to_pylist() == expected


def test_parts_can_be_left_out():
    parser = chunkparse.load(settings={"omit": ["tree", "phrases"]})
    assert list(parser.parse_arrow(pa.array(["Go."]))[0].as_py()["sentences"][0]) == [
        "start",
        "end",
        "status",
        "tokens",
    ]
    with pytest.raises(chunkparse.ChunkparseError, match="leaves out tree"):
        _ = parser.parse("Go.").sentences[0].tree


@pytest.mark.parametrize(
    "misuse",
    [
        lambda parser: parser.parse(3),
        lambda parser: parser.parse_many("one text"),
        lambda parser: parser.parse(1.5),
        lambda parser: parser.parse_many(None),
        lambda parser: parser.parse_tokens("raw text"),
        lambda parser: parser.parse_tokens(["a", None]),
        lambda parser: parser.parse_tokens(["a", ["b"]]),
        lambda parser: parser.parse_tokens(["a", "b"], ["DT"]),
        lambda parser: parser.parse("Go.").sentences[0].text_of(parser.parse("The cat sat.").sentences[0].phrases[0]),
        lambda parser: parser.parse_arrow(["a list"]),
        lambda parser: parser.parse_arrow(pa.array([1])),
        lambda parser: parser.parse_arrow(pa.array(["text"]), pa.array([["NN"]])),
    ],
)
def test_misuse_is_explained(parser, misuse):
    with pytest.raises(chunkparse.ChunkparseError):
        misuse(parser)


def test_a_second_process_compiles_nothing_and_imports_no_heavy_library(parser):
    parser.parse("Warm.")
    program = """
import sys, numba.core.event as event, chunkparse
with event.install_recorder("numba:compile") as compiled:
    assert chunkparse.load().parse("It rains.").status == "ok"
print(len(compiled.buffer), sorted({"pyspark", "sklearn", "pandas"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "0 []\n"


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_what_pandas_lacks_is_empty(parser, dtype):
    pd = pytest.importorskip("pandas")
    texts = pd.Series(["Go.", float("nan"), pd.NA, None], dtype=dtype)
    assert [(each.text, each.status) for each in parser.parse_many(texts)] == [("Go.", "ok"), *[(None, "empty")] * 3]
    assert [parser.parse(text).status for text in (pd.NA, pd.NaT, np.float32("nan"))] == ["empty"] * 3


def test_a_table_is_refused_before_its_column_names_are_parsed(parser):
    columns = {"text": ["Go."]}
    for table in (columns, pa.table(columns), pytest.importorskip("pandas").DataFrame(columns)):
        with pytest.raises(chunkparse.ChunkparseError, match="give one column"):
            parser.parse_many(table)


def test_parse_tokens(parser):
    sentences = [["It", "rains", "in", "New York"], [], ["Köln", "waits"]]
    document = parser.parse_tokens(sentences)
    assert [sentence.text for sentence in document.sentences] == ["It rains in New York", "Köln waits"]
    assert [sentence.tree for sentence in document.sentences] == [
        sentence["tree"] for sentence in parser.parse_arrow(pa.array([sentences]))[0].as_py()["sentences"]
    ]
    assert document.extract_pattern("/^New/")[0]["text"] == "New York"
    assert [token.tag for token in parser.parse_tokens(("a", "b"), ("X", "NN")).sentences[0].tokens] == ["X", "NN"]
    assert parser.parse_tokens([]).status == "empty"


def test_texts_are_as_typed(parser):
    (_, sentence) = parser.parse("💙 Hello there.\n\nThe  old ferry left.").sentences
    assert (sentence.text, sentence.text_of(sentence.phrases[1])) == ("The  old ferry left.", "The  old ferry")


def test_a_long_text_has_a_short_repr(parser):
    assert repr(parser.parse("The cat sat. " * 9)) == f"<Document '{('The cat sat. ' * 9)[:59]}…', 9 sentences>"


def test_extracting_from_odd_documents(parser):
    assert parser.parse(None).extract_triples() == parser.parse(" ").extract_phrases() == []
    document = parser.parse("The \ud800 cat ate a fish.")
    document.text = None
    assert document.extract_triples()[-1]["object"] == "a fish"
