"""Finding many keys at once."""

import numpy as np

from chunkparse.native.hashing import KeyIndex, find
from chunkparse.native.jit import Array, kernel


@kernel
def find_all(index: KeyIndex, keys: Array) -> Array:
    """Each key's position, or ABSENT."""
    positions = np.empty(len(keys), np.int32)
    for number, key in enumerate(keys):
        positions[number] = find(index, key)
    return positions
