"""Incremental runs: only new and changed input files, in steps that an interrupted run keeps."""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from chunkparse.engines.transform import Unchanged
from chunkparse.errors import ChunkparseError
from chunkparse.io.corpus import FILE, Corpus
from chunkparse.io.listing import is_hidden
from chunkparse.io.results import read_json
from chunkparse.io.storage import Entry, Storage, without_scheme
from chunkparse.jobs.job import Job
from chunkparse.jobs.journal import commit, resume_folder
from chunkparse.jobs.locking import confirm
from chunkparse.jobs.state import STATE, Runs, State, Surviving, stamp
from chunkparse.progress import log
from chunkparse.settings import flatten, setting

_REMEDY = "write to another output, or redo this one with --mode overwrite"


@dataclass(frozen=True)
class IncrementalSettings:
    """The table [incremental] of a job configuration."""

    step_megabytes: float = setting(64.0, low=0)  # of input per core, between two points that a rerun resumes from
    drop_removed: bool = False  # drop the rows of input files that are gone


def _parts(storage: Storage, folder: str) -> dict[str, Entry]:
    return {entry.name: entry for entry in storage.children(folder) if not is_hidden(entry.name)}


def _differences(before: dict[str, Any], now: dict[str, Any]) -> list[str]:
    before, now = flatten(before), flatten(now)
    # One model may go by several paths.
    return [key for key in before if key != "model.name" and before[key] != now.get(key)]


def _columns(schema: pa.Schema) -> dict[str, pa.DataType]:
    return dict(zip(schema.names, schema.types))


def _previous_state(job: Job) -> State | None:
    storage, output, root = job.engine.storage, job.output, job.listing.root
    if storage.entry(output) is None or not storage.children(output):
        return None
    if not (stored := read_json(storage, f"{output}/{STATE}")):
        raise ChunkparseError(f"{output} has no readable {STATE}, so what it holds is unknown; {_REMEDY}")
    state = State.from_json(stored, root)
    if without_scheme(stored["root"]) != without_scheme(root):
        raise ChunkparseError(f"{output} was made from {stored['root']}, not from {root}; {_REMEDY}")
    if differing := _differences(state.job, job.description):
        raise ChunkparseError(f"{output} was made with a different {', '.join(differing)}; {_REMEDY}")
    if lost := sorted(state.ledger.parts.keys() - _parts(storage, output).keys()):
        raise ChunkparseError(f"{output} has lost its file {lost[0]}; {_REMEDY}")
    return state


def _check_schema(output: str, before: pa.Schema, now: pa.Schema) -> None:
    old, new = _columns(before), _columns(now)
    if changed := [name for name in old | new if old.get(name) != new.get(name)]:
        changes = ", ".join(
            f"{name}: {old.get(name, 'absent')} then, {new.get(name, 'absent')} now" for name in changed
        )
        raise ChunkparseError(f"the input's schema differs from that of {output} ({changes}); {_REMEDY}")


def _moves(state: State, files: list[Entry]) -> dict[str, str]:
    """Files that were renamed within their folder: same size and time as one that is gone."""
    present = {file.path for file in files}
    gone = {(path.rpartition("/")[0], *old): path for path, old in state.stamps.items() if path not in present}
    keys = {file.path: (file.path.rpartition("/")[0], *stamp(file)) for file in files if file.path not in state.stamps}
    return {gone.pop(key): path for path, key in keys.items() if key in gone}


def _finished_steps(job: Job, blank: State, wanted: list[Entry]) -> Iterator[tuple[str, State]]:
    """The steps of interrupted runs that are still good. The others are removed."""
    storage, folder = job.engine.storage, resume_folder(job.output)
    stamps = {file.path: stamp(file) for file in wanted}
    for step in storage.children(folder) if storage.entry(folder) else ():
        stored = read_json(storage, f"{step.path}/{STATE}") if step.is_folder else {}
        state = State.from_json(stored, blank.root) if stored else None
        if (
            state is not None
            and not _differences(state.job, blank.job)
            and _columns(state.schema) == _columns(blank.schema)
            and all(stamps.get(path) == old for path, old in state.stamps.items())
            and state.ledger.parts.keys() <= _parts(storage, step.path).keys()
        ):
            stamps = {path: new for path, new in stamps.items() if path not in state.stamps}
            yield step.path, state
        else:
            storage.delete(step.path)


def _steps(files: list[Entry], budget: float) -> Iterator[list[Entry]]:
    step, size = [], 0
    for file in files:
        step.append(file)
        if (size := size + file.size) >= budget or file is files[-1]:
            yield step
            step, size = [], 0


def _new_step(job: Job) -> str:
    return f"{resume_folder(job.output)}/step-{uuid.uuid4().hex[:12]}"


def _transform(job: Job, wanted: list[Entry], previous: State | None, megabytes: float) -> list[tuple[str, State]]:
    corpus, bound = job.open(wanted, previous and previous.schema)
    blank = job.blank_state(corpus)
    if previous is not None:
        _check_schema(job.output, previous.schema, blank.schema)
    steps = list(_finished_steps(job, blank, wanted))
    resumed = {path for _, state in steps for path in state.stamps}
    if resumed:
        log.info("resuming: %d files were done before the interruption", len(resumed))
    for files in _steps([file for file in wanted if file.path not in resumed], megabytes * 1e6 * job.engine.cores):
        folder = _new_step(job)
        steps.append((folder, job.write(corpus.only(files), bound, folder)))
        job.engine.storage.write(f"{folder}/{STATE}", steps[-1][1].encode())
    return steps


def _rewrite(job: Job, state: State, touched: dict[str, Runs], dropped: set[str]) -> list[str]:
    """Copy the rows that stay out of output files that must go. Return the folder of the copies, if any."""
    engine, folder, parts = job.engine, _new_step(job), _parts(job.engine.storage, job.output) if touched else {}
    mixed = {parts[name]: runs for name, runs in touched.items() if any(path not in dropped for path, _ in runs)}
    if not mixed:
        return []
    columns = engine.file_schema(list(mixed))
    surviving = Surviving(columns.append(FILE), {part.path: runs for part, runs in mixed.items()}, dropped)
    corpus = Corpus(list(mixed), surviving.reads, decoder=surviving)
    state.ledger.parts |= engine.write(corpus, Unchanged(list(range(len(columns)))), folder).parts
    return [folder]


def run_incrementally(job: Job, settings: IncrementalSettings) -> dict[str, Any]:
    storage, files, previous = job.engine.storage, job.listing.files, _previous_state(job)
    if previous is not None:
        previous.follow(_moves(previous, files))
    known = dict(previous.stamps) if previous else {}
    wanted = [file for file in files if known.get(file.path) != stamp(file)]
    removed = known.keys() - {file.path for file in files}
    if removed and not settings.drop_removed:
        log.warning(
            "%d input files are gone, such as %s; their rows stay (see drop_removed)", len(removed), min(removed)
        )
    steps = _transform(job, wanted, previous, settings.step_megabytes) if wanted else []
    state = previous or State(job.description, job.listing.root, steps[0][1].schema)
    dropped = {file.path for file in wanted if file.path in known} | (removed if settings.drop_removed else set())
    touched = state.forget(dropped)
    folders = [*_rewrite(job, state, touched, dropped), *(folder for folder, _ in steps)]
    for _, step in steps:
        state.merge(step)
    added = [entry for folder in folders for entry in _parts(storage, folder).values()]
    # A file with no rows serves only to give an empty output its schema.
    added = [entry for entry in added if entry.name in state.ledger.parts] if state.ledger.parts else added[:1]
    report = job.report(state, unchanged=len(files) - len(wanted), removed=len(removed))
    confirm(storage, job.work)
    if previous is not None:
        commit(storage, job.output, list(touched), [entry.path for entry in added], state, report)
        return report
    storage.write(f"{job.work}/new/{STATE}", b"")
    for entry in added:
        storage.rename(entry.path, f"{job.work}/new/{entry.name}")
    job.publish(f"{job.work}/new", state, report)
    return report
