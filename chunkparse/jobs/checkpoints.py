"""A training run's checkpoints, in storage."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from chunkparse.io.storage import Storage
from chunkparse.native.jit import Array
from chunkparse.training.checkpoints import Checkpoints


@dataclass(frozen=True)
class StoredCheckpoints(Checkpoints):
    """In a folder that belongs to one recipe and data."""

    storage: Storage
    folder: str

    def load(self, name: str) -> dict[str, Array] | None:
        if self.storage.entry(f"{self.folder}/{name}.npz") is None:
            return None
        with np.load(io.BytesIO(self.storage.read(f"{self.folder}/{name}.npz")), allow_pickle=False) as archive:
            return dict(archive)

    def save(self, name: str, arrays: Mapping[str, Any], replacing: str = "") -> None:
        buffer = io.BytesIO()
        np.savez(buffer, **arrays)
        self.storage.write(f"{self.folder}/{name}.tmp", buffer.getvalue())
        self.storage.rename(f"{self.folder}/{name}.tmp", f"{self.folder}/{name}.npz")
        if replacing:
            self.storage.delete(f"{self.folder}/{replacing}.npz")
