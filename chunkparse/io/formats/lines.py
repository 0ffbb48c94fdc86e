"""Decoding a stream of bytes line by line, keeping the evidence on whether the encoding was right."""

import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from chunkparse.compression import open_unzipped
from chunkparse.errors import ChunkparseError
from chunkparse.files import detect_encoding
from chunkparse.progress import log

_UNDECODED = re.compile("[\udc80-\udcff]")


class Record(NamedTuple):
    values: dict[str, Any]
    problem: str | None = None  # then the text column holds what was there, and the row gets status `error`
    is_row: bool = True


def decoded_lines(content: bytes, path: str, encoding: str | None, seen: Counter[str]) -> Iterator[str]:
    """Lines with their ends. Bytes that UTF-8 does not allow become U+FFFD."""
    with open_unzipped(io.BytesIO(content), path) as stream:
        chosen = detect_encoding(stream.peek(400)[:400], encoding)
        errors = "surrogateescape" if chosen == "utf-8" else "replace"
        for number, line in enumerate(io.TextIOWrapper(stream, chosen, errors, newline="")):
            if not line.isascii():
                faults = _UNDECODED.subn("", line)[1]
                seen["decoded"] += len(line.lstrip("\ufeff")) - len(line.encode("ascii", "ignore")) - faults
                if faults:
                    seen["undecoded"] += faults * (encoding is None)
                    line = line.encode(errors="surrogateescape").decode(errors="replace")
            yield line if number else line.removeprefix("\ufeff")


def check_encoding(path: str, seen: Counter[str]) -> None:
    """Stray bytes in UTF-8 are damage. If they rival its other non-ASCII characters, it is in some code page."""
    if 2 * seen["undecoded"] > seen["decoded"]:
        raise ChunkparseError(
            f"{path} is not UTF-8; name its encoding, such as --encoding windows-1252, or give --encoding utf-8 "
            "to replace the bytes at fault"
        )
    if seen["undecoded"]:
        log.warning("%s has %d bytes that are not UTF-8; they are read as U+FFFD", path, seen["undecoded"])
