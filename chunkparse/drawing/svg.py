"""One tree as SVG. A phrase's box is paler and warmer the less sure the parser is of it."""

import html
import unicodedata
from collections.abc import Mapping
from typing import Any

from chunkparse.trees.tree import TOP_LEVEL

_CHAR, _GAP, _LEVEL, _BOX, _EDGE = 7.9, 12, 34, 20, 8
_SHOWN_CHARS = 24
_SHADES = ((0.9, "#9fd0f0"), (0.7, "#d9ecf7"), (0.5, "#fdeccb"), (0.0, "#f8bfa8"))


def shade(confidence: float) -> str:
    return next((colour for least, colour in _SHADES if confidence >= least), _SHADES[-1][1])


def legend() -> str:
    return " ".join(f'<span class="shade" style="background:{colour}">≥ {least}</span>' for least, colour in _SHADES)


def safe(text: str) -> str:
    """As the content of an element or an attribute. XML allows no control characters."""
    return html.escape(
        "".join(
            char if char in "\n\t" or unicodedata.category(char) not in ("Cc", "Cs", "Cn") else " " for char in text
        )
    )


def _width(text: str) -> float:
    return _CHAR * sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)


def _name(phrase: Mapping[str, Any]) -> str:
    return "-".join(filter(None, (phrase["label"], phrase["function"])))


def _line(lower: tuple[float, float], upper: tuple[float, float]) -> str:
    return f"M{lower[0]:.0f} {lower[1]:.0f}V{upper[1] + _LEVEL - _BOX / 2:.0f}L{upper[0]:.0f} {upper[1] + _BOX / 2:.0f}"


def draw(sentence: Mapping[str, Any]) -> str:
    """From a sentence of the result, as a dictionary."""
    tokens, phrases = sentence["tokens"], sentence["phrases"]
    words = [text if len(text := token["text"]) <= _SHOWN_CHARS else text[: _SHOWN_CHARS - 1] + "…" for token in tokens]
    widths = [max(_width(word), _width(token["tag"])) for word, token in zip(words, tokens)]
    parents = [TOP_LEVEL] * len(tokens)
    for number, phrase in enumerate(phrases):
        length = phrase["last"] - phrase["first"] + 1
        parents[phrase["first"] : phrase["last"] + 1] = [number] * length
        if length == 1:
            widths[phrase["first"]] = max(widths[phrase["first"]], _width(_name(phrase)) + 4)
    centres, right = [], float(_EDGE)
    for width in widths:
        centres.append(right + width / 2)
        right += width + _GAP
    below: list[list[float]] = [[] for _ in range(len(phrases) + 1)]  # the last is the root's
    for centre, parent in zip(centres, parents):
        below[parent].append(centre)
    heights, across = [1] * (len(phrases) + 1), [0.0] * len(phrases)
    for number, phrase in reversed(list(enumerate(phrases))):
        across[number] = (min(below[number]) + max(below[number])) / 2
        below[phrase["parent"]].append(across[number])
        heights[phrase["parent"]] = max(heights[phrase["parent"]], heights[number] + 1)
    floor = _EDGE + _BOX / 2 + (heights[TOP_LEVEL] - 1) * _LEVEL
    places = [(x, floor - height * _LEVEL) for x, height in zip(across, heights)]
    links = [*zip(((x, floor) for x in centres), parents), *zip(places, (phrase["parent"] for phrase in phrases))]
    path = "".join(_line((x, y - _BOX / 2), places[parent]) for (x, y), parent in links if parent != TOP_LEVEL)
    parts = [f'<path d="{path}" fill="none" stroke="#8a949e"/>']
    for phrase, (x, y) in zip(phrases, places):
        name, width = safe(_name(phrase)), _width(_name(phrase)) + 8
        parts.append(
            f'<g class="phrase" data-first="{phrase["first"]}" data-last="{phrase["last"]}">'
            f"<title>{name}, confidence {phrase['confidence']:.2f}</title>"
            f'<rect x="{x - width / 2:.0f}" y="{y - _BOX / 2:.0f}" width="{width:.0f}" height="{_BOX}" rx="4" '
            f'fill="{shade(phrase["confidence"])}"/><text x="{x:.0f}" y="{y + 4:.0f}">{name}</text></g>'
        )
    for token, word, x in zip(tokens, words, centres):
        parts.append(f'<text x="{x:.0f}" y="{floor + 4:.0f}" fill="#5b6670" font-size="11">{safe(token["tag"])}</text>')
        parts.append(f'<text x="{x:.0f}" y="{floor + 22:.0f}">{safe(word)}</text>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{right:.0f}" height="{floor + 32:.0f}" role="img" '
        'fill="#17202a" font-family="monospace" font-size="13" text-anchor="middle" '
        f'style="background:#fff;max-width:none">{"".join(parts)}</svg>'
    )
