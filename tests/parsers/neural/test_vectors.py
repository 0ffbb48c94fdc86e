import gzip

import pytest

from chunkparse import ChunkparseError
from chunkparse.parsers.neural.vectors import read_vectors

PLAIN = "cat 0.5 -1\nköln 2 3e-1\ndog 1 1\n"


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode(),
        f"3 2\n{PLAIN}".encode(),
        PLAIN.replace("\n", " \r\n").encode("utf-16"),
        gzip.compress(PLAIN.replace(" ", "\t").encode("utf-8-sig")),
    ],
)
def test_the_usual_layouts(tmp_path, data):
    (tmp_path / "vectors").write_bytes(data)
    words, vectors = read_vectors(str(tmp_path / "vectors"), 2)
    assert (words, vectors.ravel().tolist()) == (["cat", "köln"], pytest.approx([0.5, -1, 2, 0.3]))


@pytest.mark.parametrize(
    ("text", "message"),
    [("a 1 2\nb 1\n", ":2: expected"), ("a 1,5\n", ":1: "), ("a nan\n", ":1: "), ("", "no vectors")],
)
def test_faults_are_named(tmp_path, text, message):
    (tmp_path / "vectors").write_text(text)
    with pytest.raises(ChunkparseError, match=message):
        read_vectors(str(tmp_path / "vectors"), 9)
