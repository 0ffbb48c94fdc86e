import numpy as np
import pyarrow as pa

from chunkparse.text.tokeniser import tokenise_as_meant
from chunkparse.text.utf8 import decode


def decoded(*strings):
    return decode(pa.array(strings, pa.large_binary()), np.ones(len(strings), bool))


def sentences_of(text, line_breaks="auto"):
    tokens = tokenise_as_meant(decoded(text), line_breaks).typed
    bounds = zip(tokens.start[tokens.sentences[:-1]], tokens.end[tokens.sentences[1:] - 1])
    return [text[start:end] for start, end in bounds]


def assert_split(marked, line_breaks="auto"):
    """`marked` is a text with ‖ before each sentence but the first."""
    assert sentences_of(marked.replace("‖", ""), line_breaks) == [part.strip() for part in marked.split("‖")]
