"""Output folders that appear whole or not at all, and replace only what this program wrote."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from chunkparse.errors import ChunkparseError
from chunkparse.io.results import REPORT, read_json
from chunkparse.io.storage import Storage
from chunkparse.jobs.locking import OLD, claim, clear_the_way, confirm

_SUCCESS = "_SUCCESS"
MARKERS = (REPORT, _SUCCESS)


def _holds(outer: str, inner: str) -> bool:
    return f"{inner}/".startswith(f"{outer.rstrip('/')}/")


def check_apart(output: str, inputs: Sequence[str]) -> None:
    for path in inputs:
        if _holds(output, path) or _holds(path, output):
            raise ChunkparseError(f"the output {output} is, holds or lies inside the input {path}; write elsewhere")


def check_output(storage: Storage, output: str, mode: str, inputs: Sequence[str] = (), marker: str = REPORT) -> None:
    """Refuse an output that would destroy something. A folder of ours has `marker` in it."""
    check_apart(output, inputs)
    clear_the_way(storage, output)
    check_replaceable(storage, output, mode, marker)


def check_replaceable(storage: Storage, output: str, mode: str, marker: str = REPORT) -> None:
    entry = storage.entry(output)
    if entry is not None and not entry.is_folder:
        raise ChunkparseError(f"the output {output} is a file; name a folder, or remove the file")
    if entry is None or not storage.children(output):
        return
    if mode == "error":
        raise ChunkparseError(f"the output {output} already exists; name another, or use --mode overwrite")
    if "format_version" not in read_json(storage, f"{output}/{marker}"):
        raise ChunkparseError(
            f"the output {output} is not empty and has no {marker} of chunkparse's, so it is left alone; "
            "name another folder, or remove this one yourself"
        )


def write_report(storage: Storage, folder: str, report: dict[str, Any]) -> None:
    """The last things that a job writes: they mark the folder as complete."""
    storage.write(f"{folder}/{REPORT}", (json.dumps(report, indent=2) + "\n").encode())
    storage.write(f"{folder}/{_SUCCESS}", b"")


def publish(storage: Storage, work: str, folder: str, output: str) -> None:
    """Put a finished folder in the output's place. The old output goes with the claim's work folder."""
    confirm(storage, work)
    if storage.entry(output) is not None:
        storage.rename(output, f"{work}/{OLD}")
    storage.rename(folder, output)


@contextmanager
def staged(storage: Storage, output: str) -> Iterator[str]:
    """Yield a path to make a folder at. If all goes well, that folder then takes the output's place."""
    with claim(storage, output) as work:
        yield f"{work}/new"
        publish(storage, work, f"{work}/new", output)
