"""Where sentences end, and where one that is too long is cut."""

from typing import NamedTuple

import numpy as np

from chunkparse.native.jit import Array, inline, kernel, routine
from chunkparse.text.characters import EMOJI, LOWER, PUNCTUATION, UPPER
from chunkparse.text.document import Document, char_set, flags_of, form, is_alnum, is_digit, is_letter, kind
from chunkparse.text.english import EMOTICON, STARTER, TITLE
from chunkparse.trees.tokens import Tokens

_DOT, _ELLIPSIS = char_set(".…")
_STOPS = char_set(".!?…。！？؟।")
_CLOSERS = char_set("\"')]}*」』）")
_BRACKETS = char_set(")]}")
_CONTINUATIONS = char_set(",;:")
_LINE_ENDS = char_set("\n\r\v\x85\u2028")
_PAGE_ENDS = char_set("\f\u2029")
_STRONG_BREAKS, _WEAK_BREAKS = char_set(".!?;:…。；"), char_set(",)]}-—–|，、")
_RULER_LENGTH = 8


class Spans(NamedTuple):
    """One document's tokens, as positions in its `Document`."""

    start: Array
    end: Array


@routine
def _line_breaks(text: Document, start: int, end: int) -> int:
    breaks = 0
    for at in range(start, end):
        char = form(text, at)
        if char != ord(" "):
            is_crlf = char == ord("\r") and form(text, at + 1) == ord("\n")
            breaks += (char in _LINE_ENDS and not is_crlf) + 2 * (char in _PAGE_ENDS)
    return breaks


@inline
def _is_face(text: Document, start: int, end: int) -> bool:
    return kind(text, start) == EMOJI or (end - start > 1 and flags_of(text, start, end) & EMOTICON != 0)


@routine
def _ends_after(text: Document, tokens: Spans, first: int, stop: int, following: int) -> bool:
    """Whether the sentence from token `first` ends, given its last token but for closing quotes and faces."""
    start, end = tokens.start[stop], tokens.end[stop]
    after, after_end = tokens.start[following], tokens.end[following]
    if form(text, after) in _CONTINUATIONS:
        return False
    is_capital = kind(text, after) == UPPER
    if not is_alnum(text, start) and form(text, end - 1) in _STOPS:
        if form(text, start) == _ELLIPSIS or (
            form(text, start) == _DOT and form(text, end - 1) == _DOT and end - start > 1
        ):
            return is_capital and after != end and (form(text, after) != ord("i") or after_end > after + 1)
        if stop == first + 1 and is_digit(text, tokens.start[first]) and tokens.end[first] - tokens.start[first] < 3:
            return False  # the number of a list item
        is_quoted = following > stop + 1 and form(text, end) in _CLOSERS
        is_glued = after == end and form(text, start) < 0x80 and not is_capital
        return not is_glued and not (is_quoted and kind(text, after) == LOWER and form(text, after) < 0x250)
    if form(text, end - 1) == _DOT:  # an abbreviation
        return (
            is_capital
            and flags_of(text, after, after_end) & STARTER != 0
            and not flags_of(text, start, end - 1) & TITLE
        )
    return False


@routine
def _ends_unstopped(text: Document, tokens: Spans, first: int, last: int) -> bool:
    """Whether a sentence with no full stop ends after token `last`."""
    start, end, after = tokens.start[last], tokens.end[last], tokens.start[last + 1]
    if not is_alnum(text, start):
        is_ruler = end - start >= _RULER_LENGTH and kind(text, end - 1) == PUNCTUATION
        if is_ruler or kind(text, after) != UPPER:
            return is_ruler and kind(text, after) == UPPER
        return (
            last > first and _is_face(text, start, end) and flags_of(text, after, tokens.end[last + 1]) & STARTER != 0
        )
    # A time stamp closes the header of a message.
    is_meridiem = end - start == 2 and kind(text, start) == UPPER and form(text, start + 1) == ord("m")
    return (
        is_meridiem
        and last >= first + 2
        and form(text, tokens.end[last - 1] - 3) == ord(":")
        and form(text, tokens.end[last - 2] - 5) == ord("/")
        and is_letter(text, after)
    )


@routine
def split_sentences(text: Document, tokens: Spans, ends: Array) -> int:
    """Write the number of the token after each sentence to `ends`, and return how many there are."""
    count = first = stop = 0
    for token in range(1, len(tokens.start)):
        start, gap = tokens.start[token], tokens.end[token - 1]
        if (start - gap > 1 and _line_breaks(text, gap, start) > 1) or form(text, gap) in _PAGE_ENDS:
            ended = True
        elif not is_alnum(text, start) and (
            (form(text, start) in _CLOSERS and (start == gap or form(text, start) in _BRACKETS))
            or _is_face(text, start, tokens.end[token])
        ):
            continue
        elif is_alnum(text, gap - 1) and stop == token - 1 and kind(text, start) != UPPER:
            ended = False
        else:
            ended = form(text, start) not in _STOPS and (
                _ends_after(text, tokens, first, stop, token) or _ends_unstopped(text, tokens, first, token - 1)
            )
        if ended:
            ends[count], count, first = token, count + 1, token
        stop = token
    if len(tokens.start):
        ends[count], count = len(tokens.start), count + 1
    return count


@inline
def _break_quality(tokens: Tokens, at: int) -> int:
    """How good a cut before token `at` is."""
    start, end = tokens.start[at - 1], tokens.end[at - 1]
    for char in tokens.chars[end : tokens.start[at]]:
        if char in _LINE_ENDS:
            return 3
    if end > start and tokens.chars[start] in _STRONG_BREAKS and end - start <= 3:
        return 4
    if end > start and tokens.chars[start] in _WEAK_BREAKS and tokens.start[at] > end:
        return 2
    return int(tokens.start[at] > end)


@kernel
def cut_long_sentences(tokens: Tokens, limit: int) -> Array:
    """Sentence offsets with none longer than `limit`. A cut falls at the best break in a piece's second half."""
    offsets = np.zeros(len(tokens.sentences) + tokens.sentences[-1] // max(limit // 2, 1), np.int32)
    count = 0
    for end in tokens.sentences[1:]:
        while end - offsets[count] > limit:
            best = offsets[count] + limit
            for at in range(best - 1, offsets[count] + limit // 2, -1):
                if _break_quality(tokens, at) > _break_quality(tokens, best):
                    best = at
            offsets[count + 1], count = best, count + 1
        offsets[count + 1], count = end, count + 1
    return offsets[: count + 1]
