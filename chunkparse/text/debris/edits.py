"""An edit says what a stretch of typed text means. This module makes edits and applies them."""

import numpy as np

from chunkparse.native.jit import Array, inline, kernel, wide
from chunkparse.text.utf8 import Texts

# An edit's role.
SPELLING = 0  # one character, spelt another way
UNPAIRED = 1  # a Markdown mark that nothing closes, and so no edit after all
OPENING = 2  # markup that goes with the text after it
CLOSING = 3  # markup that goes with the text before it

NOTHING = -1
NEWLINE, PARAGRAPH_END, BLANK = map(ord, "\n\u2029 ")
# The typed characters from `start` to `end` stand for `char`, or for NOTHING.
EDIT = np.dtype([("start", np.int32), ("end", np.int32), ("char", np.int32), ("role", np.int32)])
Edit = tuple[int, int, int, int]
NO_EDIT = (0, 0, NOTHING, UNPAIRED)


@inline
def peek(chars: Array, at: int) -> int:
    """A document's character. Line breaks lie beyond both ends."""
    return wide(chars[np.uint64(at)]) if 0 <= at < len(chars) else NEWLINE


@inline
def is_ascii_letter(char: int) -> bool:
    return ord("a") <= char | 0x20 <= ord("z")


@inline
def is_ascii_digit(char: int) -> bool:
    return ord("0") <= char <= ord("9")


@inline
def _copy(source: Array, target: Array) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@kernel
def apply_edits(typed: Texts, edits: Array) -> Texts:
    """The texts as they were meant."""
    chars, offsets = np.empty(len(typed.chars), np.uint32), np.zeros(len(typed.offsets), np.int32)
    read = written = edit = 0
    for document in range(1, len(offsets)):
        stop = typed.offsets[document]
        while read < stop:
            is_edited = edit < len(edits) and edits[edit].start < stop
            length = (edits[edit].start if is_edited else stop) - read
            _copy(typed.chars[read : read + length], chars[written:])
            written += length
            if not is_edited:
                break
            if edits[edit].char != NOTHING:
                chars[written] = edits[edit].char
                written += 1
            read = edits[edit].end
            edit += 1
        read = stop
        offsets[document] = written
    return Texts(chars[:written], offsets)
