"""What the SQL functions make of their arguments. No JVM is needed."""

import pandas as pd
import pyarrow as pa
import pytest

import chunkparse
from chunkparse import ChunkparseError
from chunkparse.models.loading import DEFAULT_MODEL, configure
from chunkparse.spark.models import SentModel
from chunkparse.spark.sql_functions import sql_functions
from chunkparse.spark.udfs import _from_pandas, _to_pandas

TEXT = "Ann sold a boat to the captain."


@pytest.fixture(scope="module")
def call():
    functions = sql_functions(SentModel(**vars(configure(DEFAULT_MODEL, {})), fetch=None), "")

    def call(name, *columns):
        pieces = list(functions[name]([each if isinstance(each, pa.Array) else pa.array(each) for each in columns]))
        assert all(piece.type == functions[name].type for piece in pieces)
        return [row for piece in pieces for row in piece.to_pylist()]

    return call


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("parse", [3], r"takes text, or arrays .*not \(int64\)"),
        ("parse", [TEXT, "en-fast"], r"not \(string, string\)"),
        ("parse", [["a"], [["DT"]]], "arrays of tokens and perhaps of tags"),
        ("extract_triples", [3], "or a parse, not int64"),
        ("extract_triples", [TEXT, True], "min_confidence of extract_triples must be a number, not True"),
        ("extract_triples", [TEXT, 2], "between 0 and 1"),
        ("extract_triples", [TEXT, 0, True, 1], "too many arguments"),
        ("extract_phrases", [TEXT, 0.5], "labels of extract_phrases must be a string or an array"),
        ("extract_phrases", [TEXT, None, None, "bass"], "did you mean 'base'"),
        ("extract_pattern", [TEXT], "the pattern is missing"),
        ("extract_pattern", [TEXT, "NP <"], "bad pattern"),
    ],
)
def test_a_wrong_argument_is_named(call, name, arguments, message):
    with pytest.raises(ChunkparseError, match=message):
        call(name, *([argument] for argument in arguments))


def test_a_large_batch_keeps_its_rows_in_order(call, parser):
    texts = [f"Ann sold {number} boats. " * (number % 3) * 60 for number in range(300)]
    expected = [document.extract_triples() for document in parser.parse_many(texts)]
    assert call("extract_triples", texts) == expected
    assert call("extract_triples", parser.parse_arrow(pa.array(texts))) == expected


def test_each_row_may_have_its_own_pattern(call, parser):
    named, plain, absent = call("extract_pattern", [TEXT] * 3, ["NP=a << DT=b", "NP", "NP < VP < SBARQ"])
    expected = parser.parse(TEXT).extract_pattern("NP=a << DT=b")
    assert len(expected) > 1
    assert [[(name, span["text"]) for name, span in match["captures"]] for match in named] == [
        [("a", match["a"]), ("b", match["b"])] for match in expected
    ]
    assert plain and not any(match["captures"] for match in plain)
    assert absent == []


def test_a_null_parse_gives_nothing(call, parser):
    parses = parser.parse_arrow(pa.array([TEXT])).take(pa.array([None, 0]))
    assert call("extract_phrases", parses) == [[], parser.parse(TEXT).extract_phrases()]


@pytest.mark.parametrize(
    ("tokens", "tags", "statuses"),
    [([None], [None], ["empty"]), ([["Go"]], [None], ["error"]), ([[], None], [["VB"], []], ["error", "empty"])],
)
def test_tokens_or_tags_that_pandas_left_without_a_type(call, tokens, tags, statuses):
    columns = (_from_pandas(pd.Series(values, dtype=object)) for values in (tokens, tags))
    assert [row["status"] for row in call("parse", *columns)] == statuses


@pytest.mark.parametrize("texts", [[None], [None, TEXT]])
def test_parses_survive_pandas(parser, texts):
    parses = parser.parse_arrow(pa.array(texts, pa.string()))
    assert _from_pandas(_to_pandas(parses)).equals(parses)


def test_a_parse_without_tokens_is_refused_through_pandas_too(call):
    parses = chunkparse.load(settings={"omit": "tokens"}).parse_arrow(pa.array([TEXT]))
    with pytest.raises(ChunkparseError, match="made without tokens"):
        call("extract_triples", _from_pandas(_to_pandas(parses)))
