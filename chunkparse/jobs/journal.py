"""Changing an output in place so that a crash at any point can be made good.

The changes are written down first. While they are applied the output has no report and no _SUCCESS, so
readers can tell; old files go before new ones come, so no row is ever there twice. Whoever holds the
output next finishes an interrupted journal before anything else.
"""

import json
from collections.abc import Sequence
from typing import Any

from chunkparse.io.results import read_json
from chunkparse.io.storage import Storage
from chunkparse.jobs.locking import beside
from chunkparse.jobs.publishing import MARKERS, write_report
from chunkparse.jobs.state import STATE, State


def resume_folder(output: str) -> str:
    """Where finished steps wait. Unlike a claim's work folder, it outlives a job that fails."""
    return beside(output, "resume")


def commit(
    storage: Storage, output: str, remove: Sequence[str], add: Sequence[str], state: State, report: dict[str, Any]
) -> None:
    """Remove files of the output by name, and move in files that are below the resume folder."""
    folder = resume_folder(output)
    add = [path.removeprefix(f"{folder}/") for path in add]
    journal = {"remove": remove, "add": add, "state": state.to_json(), "report": report}
    storage.write(f"{folder}/journal.tmp", json.dumps(journal).encode())
    storage.rename(f"{folder}/journal.tmp", f"{folder}/journal.json")
    replay(storage, output)


def replay(storage: Storage, output: str) -> None:
    folder = resume_folder(output)
    if not (journal := read_json(storage, f"{folder}/journal.json")):
        return
    if storage.entry(output) is not None:  # otherwise the user has removed it, and starts afresh
        for name in (*MARKERS, *journal["remove"]):
            storage.delete(f"{output}/{name}")
            storage.delete(f"{output}/.{name}.crc")
        for path in journal["add"]:
            if storage.entry(f"{folder}/{path}") is not None:
                storage.rename(f"{folder}/{path}", f"{output}/{path.rpartition('/')[2]}")
        storage.write(f"{output}/{STATE}", json.dumps(journal["state"]).encode())
        write_report(storage, output, journal["report"])
    storage.delete(f"{folder}/journal.json")
    storage.delete(folder)
