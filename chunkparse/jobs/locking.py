"""One job at a time on an output, and cleaning up after jobs that died.

A job makes a hidden work folder beside the output, then looks for others. That needs no atomic
create-if-absent, which object stores lack. A folder's name tells which process made it: on the same
machine we ask whether that still runs, and elsewhere we go by a file that it rewrites every few seconds.
"""

import hashlib
import os
import random
import re
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from chunkparse.errors import ChunkparseError, OutputBusy
from chunkparse.io.storage import Entry, Storage

LEASE_SECONDS = 120
_BEAT_SECONDS = 10
_BEAT = "alive"
OLD = "old"  # where the previous output waits while the new one moves in
_OWNER = re.compile(r"([0-9a-f]{12})-(\d+)-[0-9a-f]{8}")


def beside(output: str, suffix: str) -> str:
    parent, _, name = output.rpartition("/")
    return f"{parent}/.{name}.chunkparse-{suffix}"


def _machine() -> str:
    """Equal for two processes only if a process id means the same to both."""
    identity = socket.gethostname()
    with suppress(OSError):
        identity += Path("/proc/sys/kernel/random/boot_id").read_text() + str(Path("/proc/self/ns/pid").readlink())
    return hashlib.sha256(identity.encode()).hexdigest()[:12]


def _is_alive(storage: Storage, folder: Entry, machine: str, pid: int) -> bool:
    last_beat = (storage.entry(f"{folder.path}/{_BEAT}") or folder).modified / 1000
    if machine != _machine():
        return time.time() - last_beat < LEASE_SECONDS
    try:
        process = psutil.Process(pid)
        # A process that began after the last beat merely has the same id.
        return process.status() != psutil.STATUS_ZOMBIE and process.create_time() < last_beat + _BEAT_SECONDS
    except psutil.NoSuchProcess:
        return False


def _release(storage: Storage, folder: str, output: str) -> None:
    if storage.entry(output) is None and storage.entry(f"{folder}/{OLD}") is not None:
        storage.rename(f"{folder}/{OLD}", output)
    # A dead driver's executors may still be writing there. What stays goes with the next run.
    with suppress(OSError, ChunkparseError):
        storage.delete(folder)


def clear_the_way(storage: Storage, output: str, own: str = "") -> None:
    """Refuse if another job lives. Remove what dead ones left, and put back an output they had moved away."""
    prefix = beside(output, "")
    for folder in storage.matches(re.sub(r"[\\*\[\]{}]", "?", prefix) + "*"):
        owner = _OWNER.fullmatch(folder.path.removeprefix(prefix))
        if owner is None or folder.path == own:
            continue
        if _is_alive(storage, folder, owner[1], int(owner[2])):
            raise OutputBusy(
                f"another job (process {owner[2]}) is writing {output}; wait for it to end, or if it has died on "
                f"another machine, wait {LEASE_SECONDS} seconds"
            )
        _release(storage, folder.path, output)


def confirm(storage: Storage, folder: str) -> None:
    """Call before publishing: a job that was suspended past its lease has lost the output."""
    if storage.entry(f"{folder}/{_BEAT}") is None:
        raise OutputBusy("another job took over the output while this one was stalled; run this one again")


def _acquire(storage: Storage, output: str, folder: str) -> None:
    for attempts_left in (2, 1, 0):
        storage.write(f"{folder}/{_BEAT}", b"")
        try:
            return clear_the_way(storage, output, folder)
        except OutputBusy:
            storage.delete(folder)
            if not attempts_left:
                raise
            time.sleep(random.uniform(0.02, 0.3))  # two that start together see each other, and both step back
    return None


@contextmanager
def claim(storage: Storage, output: str) -> Iterator[str]:
    """Hold the output, and yield a work folder that is removed at the end."""
    folder, over = beside(output, f"{_machine()}-{os.getpid()}-{uuid.uuid4().hex[:8]}"), threading.Event()

    def beat() -> None:
        while not over.wait(_BEAT_SECONDS):
            with suppress(Exception):  # if beats keep failing, the lease runs out
                confirm(storage, folder)
                storage.write(f"{folder}/{_BEAT}", b"")

    _acquire(storage, output, folder)
    beating = threading.Thread(target=beat, daemon=True)
    beating.start()
    try:
        yield folder
    finally:
        over.set()
        beating.join()
        _release(storage, folder, output)
