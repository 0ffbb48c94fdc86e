"""Running a job over a corpus in one of the three modes."""

from dataclasses import replace
from typing import Any

from chunkparse.engines.interface import Engine
from chunkparse.engines.transform import Transform
from chunkparse.errors import ChunkparseError
from chunkparse.io.inputs import Source, list_input
from chunkparse.io.listing import could_match
from chunkparse.jobs.incremental import IncrementalSettings, run_incrementally
from chunkparse.jobs.job import Job
from chunkparse.jobs.journal import replay, resume_folder
from chunkparse.jobs.locking import claim
from chunkparse.jobs.publishing import check_apart, check_replaceable


def run_job(
    engine: Engine, transform: Transform, source: Source, output: str, mode: str, settings: IncrementalSettings
) -> dict[str, Any]:
    """Return the report that is written beside the data."""
    storage = engine.storage
    source, output = replace(source, path=storage.resolve(source.path)), storage.resolve(output)
    listing = list_input(storage, source)
    check_apart(output, [source.path, *(file.path for file in listing.files)])
    if could_match(source.path, output):
        raise ChunkparseError(f"the output {output} lies inside the input {source.path}; write elsewhere")
    with claim(storage, output) as work:
        replay(storage, output)
        check_replaceable(storage, output, mode)
        job = Job(engine, transform, listing, output, work)
        report = run_incrementally(job, settings) if mode == "incremental" else job.run_in_full()
        storage.delete(resume_folder(output))
    return report
