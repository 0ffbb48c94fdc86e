"""python examples/open_text.py UNPACKED OPEN OUTPUT.parquet [HELD_OUT ...]: the text that the teacher parses.

UNPACKED holds the unpacked Debian packages, and OPEN a .jsonl.gz file for each genre: see docs/distillation.md. The
sources take turns in the output, so that its first rows are a balanced sample. A paragraph is left out if it holds
eight words in a row of a held-out sentence, or all of one that has four to seven. The held-out files may be treebanks,
CoNLL-U or chunk columns.
"""

import gzip
import html
import json
import random
import re
import sys
import zlib
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

SHORTEST, RUN = 4, 8
SPEECHES_FROM = "1900"  # the older ones are far from today's English
# The makers of the forum comments masked names and religions. Any will do in their place.
STAND_INS = {
    "[NAME]": "Ada Amir Anna Ben Carlos Chen Dana Ed Elena Frank Grace Hugo Ivan Jo Kate Leo Maya Mike Nina Omar Paul "
    "Priya Rosa Sam Tara Tom Vera Will Yuki Zoe Baker Diaz Evans Khan Miller Novak Okafor Reed Sato Walsh",
    "[RELIGION]": "Baptist Buddhist Catholic Christian Hindu Mormon Muslim Sikh",
}
# What tokenisers and annotators left in the sources, and what was typed.
MENDS = (
    (r"##|\[[+-]\d\]", ""),
    (r"(?<!\w)_([^_]+)_(?!\w)", r"\1"),
    (r" (n't|'(?:s|m|d|re|ve|ll))\b", r"\1"),
    (r'(?<!\S)" ([^"]+) "(?!\S)', r'"\1"'),
    (r" ([,.;:!?%)\]]+)(?!\w)", r"\1"),
    (r"([(\[$]) ", r"\1"),
)


def paragraphs(text: str) -> list[str]:
    return re.split(r"\n\s*\n", text)


def fortunes(root: Path) -> Iterator[str]:
    for index in sorted(root.glob("usr/share/games/fortunes/*.dat")):
        text = index.with_suffix("").read_text(errors="replace")
        yield from paragraphs(re.sub(r"(?m)^%$|^\s+--.*$", "\n", text))  # without the attributions


def wordnet(root: Path) -> Iterator[str]:
    for path in sorted(root.glob("usr/share/wordnet/data.*")):
        yield from re.findall(r'"([^"\n]+)"', path.read_text())


def dictionaries(root: Path) -> Iterator[str]:
    for path in sorted(root.glob("usr/share/dictd/*.dict.dz")):
        for entry in paragraphs(gzip.decompress(path.read_bytes()).decode(errors="replace")):
            yield re.sub(r"[{}_]|^[A-Z-]+, [a-z.]+  |^\s*\d+\. ", "", entry)


def python_manual(root: Path) -> Iterator[str]:
    for path in sorted(root.glob("usr/share/doc/python3*/html/*/*.html")):
        if path.parent.name in ("tutorial", "howto", "faq", "reference", "extending", "using"):
            for paragraph in re.findall(r"(?s)<p>(.*?)</p>", path.read_text()):
                yield html.unescape(re.sub(r"<[^>]*>", "", paragraph))


def novels(root: Path) -> Iterator[str]:
    """An R data file: compressed vectors of lines, each line after a type code and its length."""
    for path in root.glob("usr/lib/R/site-library/janeaustenr/data/Rdata.rdb"):
        rest = path.read_bytes()
        while rest:
            stream = zlib.decompressobj()
            lines = re.split(rb"(?s)\0[\0\4][\0\x40\x80]\t\0\0\0.", stream.decompress(rest[4:]))[1:]
            yield from paragraphs(b"\n".join(lines).decode(errors="replace").replace("_", ""))
            rest = stream.unused_data


def speeches(root: Path) -> Iterator[str]:
    for path in sorted(root.glob("sotu/data/speeches/*.txt")):
        if path.name >= SPEECHES_FROM:
            yield from path.read_text().split("\n")


def genre(path: Path) -> Iterator[str]:
    for line in gzip.decompress(path.read_bytes()).splitlines():
        yield json.loads(line)["text"]


def mended(text: str, chance: random.Random) -> str:
    text = " ".join(html.unescape(text).split())
    text = re.sub(r"\[(?:NAME|RELIGION)\]", lambda mask: chance.choice(STAND_INS[mask[0]].split()), text)
    for pattern, replacement in MENDS:
        text = re.sub(pattern, replacement, text)
    return text


def is_prose(text: str) -> bool:
    return text.count(" ") >= 2 and text.isprintable() and sum(map(str.isalpha, text)) > 0.65 * len(text)


def words_of(text: str) -> list[str]:
    """Without clitics, which only some files split off."""
    return re.findall(r"[a-z]+", re.sub(r"n['’]t\b|['’][a-z]+", "", text.lower()))


def runs(words: list[str], *lengths: int) -> set[tuple[str, ...]]:
    return {run for length in lengths for run in zip(*(words[start:] for start in range(length)))}


def held_out_sentences(path: Path) -> list[str]:
    text = (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()
    if text.lstrip().startswith("("):
        leaf = r"\((?!-NONE-|-[LR].B-)\S+ ([^\s()]+)\)"
        return [" ".join(re.findall(leaf, tree)) for tree in re.split(r"\n(?=\()", text)]
    return [" ".join(re.findall(r"(?m)^(?:\d+\t|(?!\d))([^#\s]+)", block)) for block in paragraphs(text)]


def overlaps(text: str, barred: set[tuple[str, ...]], openings: set[tuple[str, ...]]) -> bool:
    words = words_of(text)
    if openings.isdisjoint(runs(words, SHORTEST)):  # a shortcut
        return False
    return not barred.isdisjoint(runs(words, *range(SHORTEST, RUN + 1)))


def main(unpacked: Path, genres: Path, output: Path, *held_out: Path) -> None:
    sentences = [words_of(sentence) for path in held_out for sentence in held_out_sentences(path)]
    barred = {run for words in sentences if len(words) >= SHORTEST for run in runs(words, min(len(words), RUN))}
    openings, chance = {run[:SHORTEST] for run in barred}, random.Random(1)
    sources = {path.name.partition(".")[0]: genre(path) for path in sorted(genres.glob("*.jsonl.gz"))}
    sources |= {
        read.__name__: read(unpacked) for read in (fortunes, wordnet, dictionaries, python_manual, novels, speeches)
    }
    rows = {}  # by text, so that none is there twice
    for name, source in sources.items():
        texts = [text for text in (mended(each, chance) for each in source) if is_prose(text)]
        if not texts:
            sys.exit(f"found no text for `{name}`; unpack every package in {unpacked}")
        kept = [text for text in texts if not overlaps(text, barred, openings)]
        chance.shuffle(kept)
        words = list(accumulate(text.count(" ") + 1 for text in kept))
        rows |= {text: (place, name) for text, place in zip(kept, words)}
        print(f"{name}: {words[-1]:,} words; {len(texts) - len(kept)} paragraphs overlap held-out text")
    ordered = sorted(rows, key=rows.__getitem__)
    pq.write_table(
        pa.table({"source": [rows[text][1] for text in ordered], "text": ordered}), output, row_group_size=5000
    )


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
