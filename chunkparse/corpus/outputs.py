"""Output folders that appear whole or not at all, and replace only what this program wrote."""

import json
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from chunkparse.corpus.storage import Storage
from chunkparse.errors import ChunkparseError

REPORT = "_chunkparse.json"


def _holds(outer: str, inner: str) -> bool:
    return f"{inner}/".startswith(f"{outer.rstrip('/')}/")


def check_output(storage: Storage, output: str, mode: str, inputs: Sequence[str] = (), marker: str = REPORT) -> None:
    """Refuse an output that would destroy something. A folder of ours has `marker` in it."""
    for path in inputs:
        if _holds(output, path) or _holds(path, output):
            raise ChunkparseError(f"the output {output} is, holds or lies inside the input {path}; write elsewhere")
    entry = storage.entry(output)
    if entry is not None and not entry.is_folder:
        raise ChunkparseError(f"the output {output} is a file; name a folder, or remove the file")
    if entry is None or not storage.children(output):
        return
    if mode == "error":
        raise ChunkparseError(f"the output {output} already exists; name another, or use --mode overwrite")
    if not _is_ours(storage, f"{output}/{marker}"):
        raise ChunkparseError(
            f"the output {output} is not empty and has no {marker} of chunkparse's, so it is left alone; "
            "name another folder, or remove this one yourself"
        )


def _is_ours(storage: Storage, marker: str) -> bool:
    try:
        return storage.entry(marker) is not None and "format_version" in json.loads(storage.read(marker))
    except (ValueError, TypeError):
        return False


def write_report(storage: Storage, folder: str, report: dict[str, Any]) -> None:
    storage.write(f"{folder}/{REPORT}", (json.dumps(report, indent=2) + "\n").encode())


@contextmanager
def staged(storage: Storage, output: str) -> Iterator[str]:
    """Yield a path to make a folder at. If all goes well, that folder then takes the output's place."""
    parent, _, name = output.rpartition("/")
    work = f"{parent}/.{name}.chunkparse-{uuid.uuid4().hex[:8]}"
    storage.write(f"{work}/started", b"")
    try:
        yield f"{work}/new"
        if storage.entry(output) is not None:
            storage.rename(output, f"{work}/old")
        storage.rename(f"{work}/new", output)
    finally:
        if storage.entry(output) is None and storage.entry(f"{work}/old") is not None:
            storage.rename(f"{work}/old", output)
        storage.delete(work)
