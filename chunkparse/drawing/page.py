"""One self-contained HTML page of parsed documents."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from string import Template
from typing import Any, NamedTuple

from chunkparse.drawing.svg import draw, legend, safe
from chunkparse.settings import flatten

_SHOWN_VALUE = 80


class Shown(NamedTuple):
    columns: Mapping[str, Any]  # the row's other columns
    text: str | None
    status: str
    sentences: Sequence[Mapping[str, Any]]
    more: int  # sentences left out


def _source(sentence: Mapping[str, Any], text: str | None) -> Iterator[str]:
    """Tokens and the gaps between them alternate, so the script needs no offsets."""
    end = sentence["start"]
    for token in sentence["tokens"]:
        gap = " " * (token["start"] > end) if text is None else text[end : token["start"]]
        yield f"<span>{safe(gap)}</span><span>{safe(token['text'])}</span>"
        end = token["end"]


def sentence_html(sentence: Mapping[str, Any], text: str | None) -> str:
    note = "" if sentence["status"] == "complete" else f'<p class="note">{safe(sentence["status"])}</p>'
    return (
        f'<section class="sentence"><p class="source" dir="auto">{"".join(_source(sentence, text))}</p>{note}'
        f'<div class="tree" style="overflow-x:auto">{draw(sentence)}</div></section>'
    )


def _document(document: Shown) -> str:
    facts = [f"{name}: {str(value)[:_SHOWN_VALUE]}" for name, value in document.columns.items()]
    more = f'<p class="note">and {document.more:,} more sentences</p>' if document.more else ""
    sentences = "".join(sentence_html(sentence, document.text) for sentence in document.sentences)
    return f"<article><h2>{safe(' · '.join([*facts, document.status]))}</h2>{sentences}{more}</article>"


def page(title: str, documents: Sequence[Shown], report: Mapping[str, Any]) -> str:
    rows = "".join(
        f"<tr><th>{safe(key)}</th><td>{safe(json.dumps(value, ensure_ascii=False))}</td></tr>"
        for key, value in flatten(report).items()
    )
    return Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8")).substitute(
        title=safe(title),
        legend=legend(),
        report=rows or "<tr><td>There is no report beside this data.</td></tr>",
        documents="\n".join(map(_document, documents)),
    )
