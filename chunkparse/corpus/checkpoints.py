"""Saving a training run's progress, so that the same command resumes it."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from chunkparse.corpus.storage import Storage
from chunkparse.native.jit import Array
from chunkparse.progress import log


@dataclass(frozen=True)
class Checkpoints:
    """Named sets of arrays, in a folder that belongs to one recipe and data. With no storage, none is kept."""

    storage: Storage | None = None
    folder: str = ""

    def load(self, name: str) -> dict[str, Array] | None:
        if self.storage is None or self.storage.entry(f"{self.folder}/{name}.npz") is None:
            return None
        with np.load(io.BytesIO(self.storage.read(f"{self.folder}/{name}.npz")), allow_pickle=False) as archive:
            return dict(archive)

    def save(self, name: str, arrays: Mapping[str, Any], replacing: str = "") -> None:
        """A checkpoint appears whole or not at all, and only then is the one that it replaces removed."""
        if self.storage is None:
            return
        buffer = io.BytesIO()
        np.savez(buffer, **arrays)
        self.storage.write(f"{self.folder}/{name}.tmp", buffer.getvalue())
        self.storage.rename(f"{self.folder}/{name}.tmp", f"{self.folder}/{name}.npz")
        if replacing:
            self.storage.delete(f"{self.folder}/{replacing}.npz")

    def save_epoch(self, done: int, arrays: Mapping[str, Array]) -> None:
        self.save(f"epoch-{done}", arrays, replacing=f"epoch-{done - 1}")

    def last_epoch(self, most: int) -> tuple[int, dict[str, Array]]:
        """The number of epochs that an earlier run finished, and what it saved."""
        for done in range(most, 0, -1):
            if saved := self.load(f"epoch-{done}"):
                log.info("resuming after epoch %d", done)
                return done, saved
        return 0, {}
